import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesBelow } from '../support/files.js';
import { isWrite } from '../support/rig.js';
import { manifestsIn, pointsTo } from './checkout.js';
import { editNote } from './console-edits.js';
import { familyOf } from './families.js';
import { LOSSES_OF_FILES } from './losses.js';
import { identityOf, isFor, meantBy, same } from './model.js';
import { check } from './promises.js';
import { announce, prepare } from './runs.js';
import { traitsOf } from './traits.js';
import * as vraform from './vraform.js';

const textOf = ({ kind, metadata, spec }) => JSON.stringify([kind, metadata, spec]);

/** Takes the files that a command has written into the project. Returns the manifests that are new or different. */
function commit(world, run, changed, after) {
  const { project } = world;
  const isManifest = (file) => after[file]?.includes('apiVersion: vraform/');
  for (const file of changed.filter((each) => !isManifest(each))) {
    if (file in after) project.files[file] = readFileSync(join(run.dir, file));
    else delete project.files[file];
  }
  const known = project.manifests.filter(({ file }) => changed.includes(file));
  const saved = changed.filter(isManifest).flatMap((file) => manifestsIn(file, after[file]));
  project.manifests = [...project.manifests.filter((each) => !known.includes(each)), ...saved];
  const scene = { project, live: world.live, environment: run.environment };
  for (const manifest of saved) {
    const former = known.find((each) => same(identityOf(each), identityOf(manifest)));
    const objects = meantBy(scene, manifest);
    // An import cannot read secrets, and spells the other fields in its own way.
    const lacksSecret = !former && traitsOf(manifest.kind).secrets.length > 0;
    manifest.isImprovised =
      lacksSecret ||
      known.some((each) => each.isImprovised && same(identityOf(each), identityOf(manifest))) ||
      objects.some(({ origin }) => origin?.isImprovised);
    if (!former) for (const { origin } of objects) Object.assign(origin, { spec: structuredClone(manifest.spec) });
  }
  world.noteProtection();
  return saved.filter((each) => !known.map(textOf).includes(textOf(each)));
}

/** `import` and `pull` write files and nothing else. `filesOf` names the files that a result says were written. */
async function adopt(world, command, action, filesOf) {
  const { dice } = world;
  const run = prepare(world, { careful: dice.chance(0.7) });
  const slips = run.file && dice.chance(0.08);
  if (slips) Object.assign(run, dice.pick(LOSSES_OF_FILES).lose(world, run));
  announce(world, command, run);
  const [wasValid, before] = [(await vraform.validate(run)).valid, filesBelow(run.dir)];
  const result = await action(run);
  if (result.refusal) world.figures.refusals++;
  const written = result.refusal ? [] : [...new Set(filesOf(result))];
  world.log(`  ${result.refusal ? `refused: ${result.refusal}` : `wrote ${written.join(', ') || 'nothing'}`}`);

  const after = filesBelow(run.dir);
  const changed = Object.keys({ ...before, ...after }).filter((file) => before[file] !== after[file]);
  const imported = command === 'import' ? written.flatMap((file) => manifestsIn(file, after[file])) : [];
  const reported = changed.filter((file) => written.includes(file) || !imported.some((each) => pointsTo(each, file)));
  check(!world.sandbox.requests.some(isWrite), `${command} wrote to the appliance`);
  check(String(reported.sort()) === String(written.sort()), `${command} changed ${changed.join(', ') || 'no file'}`);
  if (wasValid && written.length > 0) {
    const [error] = (await vraform.validate(run)).diagnostics.filter(({ severity }) => severity === 'error');
    check(!error, `${command} left a valid project invalid: ${error?.message}`);
  }
  // What was written after a slip is not committed.
  return { result, environment: run.environment, edited: slips ? [] : commit(world, run, changed, after) };
}

export async function importCommand(world) {
  const ours = world.live.filter((each) => familyOf(world.families, each) && !each.tenant);
  const targets = [...new Set(ours.map(({ kind, name }) => `${kind}/${name}`))];
  if (targets.length === 0) return false;
  const action = (run) => vraform.importObjects(run, targets);
  const { result } = await adopt(world, 'import', action, ({ imported }) => imported.map(({ file }) => file));
  return Boolean(result.refusal);
}

export async function pullCommand(world) {
  await world.edit('console', [editNote]);
  const { result, environment, edited } = await adopt(world, 'pull', vraform.pull, ({ files }) => files);
  for (const other of Object.keys(world.project.environments).filter((name) => name !== environment)) {
    const isSilent = edited.some((each) => isFor(each, other)) && !JSON.stringify(result).includes(other);
    check(!isSilent, `pull changed a manifest of the environment ${other} and did not say so`);
  }
  return Boolean(result.refusal);
}
