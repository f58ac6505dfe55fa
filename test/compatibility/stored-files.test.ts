// What users stored must open in every later release. So the files in these folders are never edited or made anew.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importObjects } from '../../src/actions/import.js';
import { plan } from '../../src/index.js';
import { liveDeployment } from '../support/catalog.js';
import { census } from '../support/census.js';
import { REPO, scratchFolder } from '../support/cli.js';
import { liveItem } from '../support/content.js';
import { entry, PATHS } from '../support/raw.js';
import { startRig, stepsOf } from '../support/rig.js';

test('format 1: the saved plan runs, and leaves nothing for its project to plan', async () => {
  const dir = join(REPO, 'test/compatibility/format-1');
  const rig = await startRig({ requestDurationMs: 1 });
  rig.write({
    'saved.plan': readFileSync(join(dir, 'saved.plan'), 'utf8').replace('http://127.0.0.1:18080', rig.sandbox.url),
  });
  expect(await rig.cli(['apply', 'saved.plan'], { SECRET: 'secret-value' })).toMatchObject({ code: 0 });
  expect(entry(await rig.raw.named(PATHS.Reservation, 'web'), 'machineQuota').value).toBe(5);
  expect((await liveDeployment(rig, 'app')).power).toEqual(['Off']);
  expect(await rig.plan({ dir, environment: 'prod' })).toMatchObject({ steps: [], summary: { unchanged: 9 } });
});

test('record 1: its undo goes back from the second project to the first', async () => {
  const folder = join(REPO, 'test/compatibility/record-1');
  const rig = await startRig();
  rig.env.SECRET = 'secret-value';
  const idsAfter = async (project) => {
    await rig.converge({ dir: join(folder, project) });
    return new Map((await census(rig)).map(({ address, id }) => [address, id]));
  };
  const [oldIds, newIds] = [await idsAfter('before'), await idsAfter('after')];

  // Each sandbox has a port and ids of its own.
  let text = readFileSync(join(folder, 'apply.record'), 'utf8').replace('http://127.0.0.1:18080', rig.sandbox.url);
  const { steps, journal } = JSON.parse(text);
  for (const { id, kind, name, previousName = name, address } of steps) {
    const createdId = journal.find((mark) => mark.address === address && mark.id)?.id;
    if (id) text = text.replaceAll(`"${id}"`, `"${oldIds.get(`${kind}/${previousName}`)}"`);
    if (createdId) text = text.replaceAll(`"${createdId}"`, `"${newIds.get(`${kind}/${name}`)}"`);
  }
  rig.write({ 'apply.record': text });

  expect(await rig.cli(['undo', 'apply.record', '--auto-approve'])).toMatchObject({ code: 0 });
  expect((await census(rig)).map(({ address }) => address).sort()).toEqual([...oldIds.keys()].sort());
  expect((await liveItem(rig, 'Sizes')).label).toBe('Old sizes');
  expect(await rig.plan({ dir: join(folder, 'before') })).toMatchObject({ steps: [], summary: { unchanged: 5 } });
});

test('snapshot 1: its project plans from it, and an import finds what it holds', async () => {
  const dir = join(REPO, 'test/compatibility/snapshot-1');
  const options = { snapshot: join(dir, 'appliance.snapshot'), env: {} };
  const made = await plan({ ...options, dir });
  expect(stepsOf(made)).toEqual(['create Reservation/spare', 'update Reservation/web', 'delete ReservationPolicy/old']);
  expect(made).toMatchObject({ tenant: 'acme', snapshot: { takenAt: '2026-12-24T12:00:00.000Z' } });
  expect(made.summary.unchanged).toBe(3);
  const { imported } = await importObjects({ ...options, dir: scratchFolder() });
  expect(imported.map(({ address }) => address)).toEqual(
    expect.arrayContaining(['ContentPackage/sizes', 'Deployment/app']),
  );
});
