import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importObjects } from '../../../src/actions/import.js';
import { pull } from '../../../src/actions/pull.js';
import { byCluster, RESERVATIONS, TEAMS, teamsProject } from '../../manifest/teams-project.js';
import { filesBelow } from '../../support/files.js';
import { entry, PATHS } from '../../support/raw.js';
import { manifest, startRig } from '../../support/rig.js';

async function applied(files = {}, options = {}) {
  const rig = await startRig();
  rig.write(teamsProject(files));
  await rig.converge(options);
  return rig;
}

async function setMemory(rig, names, value) {
  for (const name of names) {
    await rig.raw.edit(PATHS.Reservation, name, (live) => {
      entry(entry(live, 'reservationMemory'), 'memoryReservedSizeMb').value = value;
    });
  }
}

const describe = (rig, name, description) =>
  rig.raw.edit(PATHS.ReservationPolicy, name, (live) => Object.assign(live, { description }));
const policies = (spec, team = '${var.teams}', metadata = {}) =>
  JSON.stringify(manifest('ReservationPolicy', '${each.team.name}', spec, { forEach: { team }, ...metadata }));

/** Pulls, requires that no file changes, and gives the reasons. */
async function refusedPull(rig, options = {}) {
  const before = filesBelow(rig.dir);
  const { pulled, skipped } = await pull(rig.options(options));
  expect(filesBelow(rig.dir)).toEqual(before);
  expect(pulled).toEqual([]);
  return skipped.map(({ message }) => message);
}

test('import leaves generated objects alone', async () => {
  const rig = await applied();
  const result = await importObjects(rig.options({ targets: ['Reservation/*', 'ReservationPolicy/*'] }));
  expect(result).toMatchObject({ imported: [], skipped: [] });
  expect(filesBelow(rig.dir)).toEqual(teamsProject());
});

test('pull writes into the entry, overrides a merged key, and keeps the encoding', async () => {
  const encode = (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  const rig = await applied({ 'teams.yaml': encode(TEAMS) });
  await setMemory(rig, byCluster('test'), 1024);
  await setMemory(rig, byCluster('data'), 8192);
  for (const name of byCluster('test')) {
    await rig.raw.edit(PATHS.Reservation, name, (live) => Object.assign(live, { reservationPolicyId: null }));
  }
  expect(await pull(rig.options())).toMatchObject({ skipped: [], files: ['teams.yaml'], pulled: { length: 4 } });
  const expected = TEAMS.replace('policy: null', 'policy: null, memoryMB: 8192').replace('2048', '1024, policy: null');
  expect(readFileSync(join(rig.dir, 'teams.yaml'))).toEqual(encode(expected));
  expect((await rig.plan()).steps).toEqual([]);
});

test('pull reports the value if the other cluster, or a team that merges the entry, would change', async () => {
  const rig = await applied();
  await setMemory(rig, ['test-Cluster-A'], 1024);
  await setMemory(rig, byCluster('web'), 8192);
  expect((await refusedPull(rig)).sort()).toEqual([
    expect.stringMatching(/^memoryMB was not pulled: .*1024.* Reservation\/test-Cluster-B/),
    expect.stringMatching(/8192.* Reservation\/data-Cluster-A/),
    expect.stringMatching(/8192.* Reservation\/data-Cluster-A/),
  ]);
});

test('pull takes what it can beside what it cannot', async () => {
  const rig = await applied();
  await setMemory(rig, byCluster('test'), 1024);
  await setMemory(rig, ['data-Cluster-A'], 512);
  await setMemory(rig, ['data-Cluster-B'], 256);
  expect(await pull(rig.options())).toMatchObject({ pulled: { length: 2 }, skipped: { length: 2 } });
  expect(filesBelow(rig.dir)['teams.yaml']).toBe(TEAMS.replace('2048', '1024'));
});

test.each([
  ['is written in the manifest', { description: 'Same' }],
  ['is not written', {}],
  ['is text around an entry', { description: 'Team ${each.team.name}' }],
  ['gives the name too', { description: '${each.team.name}' }],
  ['is read by another manifest', { description: '${each.team.group}' }],
])('pull reports the value of a field that %s', async (_case, spec) => {
  const rig = await applied({ 'more.json': policies(spec) });
  await describe(rig, 'test', 'Finance');
  expect(await refusedPull(rig)).toEqual([expect.stringMatching(/^description was not pulled: .*"Finance"/)]);
});

test('pull does not write over a variable in an entry', async () => {
  const files = { 'more.json': policies({ description: '${each.team.note}' }, [{ name: 'a', note: '${var.note}' }]) };
  const rig = await applied(files, { vars: { note: 'old' } });
  await describe(rig, 'a', 'new');
  expect(await refusedPull(rig, { vars: { note: 'old' } })).toEqual([
    expect.stringContaining('the live value is "new"'),
  ]);
});

test('pull names the other environments that share the entry', async () => {
  const environments = 'environments: { dev: {}, prod: { url: https://prod.example.com } }';
  const rig = await applied({ 'vraform.yaml': `varFiles: [teams.yaml]\n${environments}` }, { environment: 'dev' });
  await setMemory(rig, byCluster('test'), 1024);
  expect(await pull(rig.options({ environment: 'dev' }))).toMatchObject({
    files: ['teams.yaml'],
    otherEnvironments: [{ name: 'prod', addresses: byCluster('Reservation/test') }],
  });
});

test('pull spares an object that only another environment generates', async () => {
  const files = {
    'vraform.yaml': 'varFiles: [teams.yaml]\nenvironments: { dev: {}, prod: { url: https://prod.example.com } }',
    'more.json': policies({ description: '${each.team.memoryMB}' }, undefined, { environments: ['prod'] }),
  };
  const rig = await applied(files, { environment: 'dev' });
  await setMemory(rig, byCluster('test'), 1024);
  expect(await refusedPull(rig, { environment: 'dev' })).toEqual(
    Array(2).fill(expect.stringMatching(/ReservationPolicy\/test in prod/)),
  );
});

test('pull finds an entry in the manifest or the project file, beside other edits, and writes text as text', async () => {
  const inline = policies({ description: '${each.team.note}' }, [{ name: 'a', note: 'old' }]);
  const rig = await applied({
    'vraform.yaml': 'varFiles: [teams.yaml]\nvars:\n  more:\n    teams:\n      - name: b\n        note: # none yet\n',
    'more.yaml': [JSON.stringify(manifest('ReservationPolicy', 'c', { description: 'old' })), inline].join('\n---\n'),
    'most.json': policies({ description: '${each.team.note}' }, '${var.more.teams}'),
  });
  for (const name of ['a', 'b', 'c']) await describe(rig, name, `${name}: \${var.x} \${each.team}`);
  expect(await pull(rig.options())).toMatchObject({ skipped: [], files: ['more.yaml', 'vraform.yaml'] });
  expect((await rig.plan()).steps).toEqual([]);
});

test('pull reaches into a list that an entry gives whole', async () => {
  const disks = (...items) => `disks: [${items.map((n) => `{ path: datastore-${n}, sizeGB: 5 }`).join(', ')}]`;
  const data = (...items) =>
    `teams:\n  - { name: web, group: Finance, memoryMB: 1024, policy: null, ${disks(...items)} }\n`;
  const rig = await applied({
    'teams.yaml': data(2),
    'reservations.yaml': RESERVATIONS.replace(/storage: .*/, 'storage: ${each.team.disks}'),
  });
  rig.write({ 'teams.yaml': data(1) });
  expect(await pull(rig.options())).toMatchObject({ skipped: [] });
  expect(filesBelow(rig.dir)['teams.yaml']).toBe(data(2));
});

async function withLeads(live, lead) {
  const groups = (managers) =>
    JSON.stringify(
      manifest('BusinessGroup', '${each.t.name}', { members: { managers } }, { forEach: { t: '${var.t}' } }),
    );
  const rig = await startRig();
  rig.write({ 'vraform.yaml': 'vars: { t: [{ name: web }] }\n', 'groups.json': groups(live) });
  await rig.converge();
  rig.write({
    'vraform.yaml': `vars: { t: [{ name: web, lead: ${lead} }] }\n`,
    'groups.json': groups(['${each.t.lead}']),
  });
  return rig;
}

test('pull writes the item that took the place of the one from an entry', async () => {
  const rig = await withLeads(['alice@example.com'], 'bob@example.com');
  expect(await pull(rig.options())).toMatchObject({ skipped: [] });
  expect(filesBelow(rig.dir)['vraform.yaml']).toContain('lead: alice@example.com');
  expect((await rig.plan()).steps).toEqual([]);
});

test('pull leaves the entry alone when several items took the place of its one', async () => {
  const rig = await withLeads(['alice@example.com', 'carol@example.com'], 'bob@example.com');
  expect(await refusedPull(rig)).toHaveLength(3);
});
