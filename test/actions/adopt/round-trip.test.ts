import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { scratchFolder } from '../../support/cli.js';
import { filesBelow } from '../../support/files.js';
import { isWrite, RELEASES, startRig } from '../../support/rig.js';
import { quickOrFull } from '../../support/sweeps.js';
import { consoleEditsOn, populate } from './estates.js';

// ADOPT_SEEDS=n runs more of them.
const SEEDS = Array.from({ length: Number(process.env.ADOPT_SEEDS ?? quickOrFull(1, 3)) }, (_, index) => index + 1);

/** Imports everything into a new folder. `env` has a value for each secret that the manifests name. */
async function importAll(rig) {
  const dir = scratchFolder();
  const { code, stdout, stderr } = await rig.cli(['import', dir, '--format', 'json']);
  expect(code, stderr).toBe(0);
  const { imported, skipped } = JSON.parse(stdout);
  expect(skipped.map(({ address }) => address)).toEqual([
    'Tenant/*',
    ...(rig.sandbox.release === '7.0' ? ['CustomForm/*'] : []),
  ]);
  const secrets = Object.fromEntries(imported.flatMap((each) => each.secrets).map((name) => [name, 'marker-secret']));
  return { dir, imported, secrets };
}

describe.each(quickOrFull(['7.6'], RELEASES))('a random estate on %s', (release) => {
  const start = () => startRig({ release, requestDurationMs: 1 });

  test.each(SEEDS)('imports to an empty plan, and to the same files from a fresh appliance (seed %i)', async (seed) => {
    const [source, fresh] = [await start(), await start()];
    const manifests = await populate(source, seed);
    const before = source.sandbox.requests.length;
    const { dir, imported, secrets } = await importAll(source);
    expect(source.sandbox.requests.slice(before).filter(isWrite)).toEqual([]);
    expect(imported).toEqual(
      expect.arrayContaining(
        manifests.map(({ kind, metadata }) => expect.objectContaining({ kind, name: metadata.name })),
      ),
    );
    expect(await validate({ dir })).toMatchObject({ valid: true, objects: imported.length });
    expect((await source.plan({ dir })).steps).toEqual([]);

    const files = filesBelow(dir);
    expect(JSON.stringify(files)).not.toMatch(/marker-secret|[\da-f]{8}(-[\da-f]{4}){3}/);
    const paths = Object.keys(files);
    expect(paths.filter((path) => /[<>:"\\|?*\p{Cc}]|(^|\/)(con|nul)(\.|\/)|[. ]\//iu.test(path))).toEqual([]);
    expect(new Set(paths.map((path) => path.toLowerCase())).size).toBe(paths.length);

    await fresh.converge({ dir, env: { ...fresh.env, ...secrets } });
    expect(filesBelow((await importAll(fresh)).dir)).toEqual(files);
  });

  test.each(SEEDS)('shows each console edit as drift, which apply and pull each clear (seed %i)', async (seed) => {
    const rig = await start();
    const manifests = await populate(rig, seed);
    const { dir, secrets } = await importAll(rig);
    const original = filesBelow(dir);
    const all = consoleEditsOn(release);
    // The first seed makes every edit, so that none goes untried.
    const minLength = seed === 1 ? all.length : Math.ceil(all.length / 2);
    const [edits] = fc.sample(fc.shuffledSubarray(all, { minLength }), { seed, numRuns: 1 });
    const editAndFind = async () => {
      const made = [];
      for (const edit of edits) made.push(await edit(rig, manifests));
      const found = (await rig.drift({ dir })).findings.flatMap(({ kind, name, fields = [] }) =>
        fields.map(({ field }) => ({ kind, name, field })),
      );
      const isOf = (edit) => (each) =>
        each.kind === edit.kind && each.name === edit.name && each.field.startsWith(edit.field);
      expect(
        made.filter((edit) => !found.some(isOf(edit))),
        'edits that were not found',
      ).toEqual([]);
      expect(
        found.filter((each) => !made.some((edit) => isOf(edit)(each))),
        'findings without an edit',
      ).toEqual([]);
    };

    await editAndFind();
    await rig.converge({ dir, env: { ...rig.env, ...secrets } });
    expect(filesBelow((await importAll(rig)).dir)).toEqual(original);

    await editAndFind();
    const writes = await rig.requestsOf(async () => {
      expect(
        JSON.parse((await rig.cli(['pull', dir, '--format', 'json'])).stdout).skipped.filter(
          ({ message }) => !message.startsWith('Not checked'),
        ),
      ).toEqual([]);
    });
    expect(writes.filter(isWrite)).toEqual([]);
    expect((await rig.drift({ dir })).drifted).toBe(false);
  });
});
