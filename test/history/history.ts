import { rmSync } from 'node:fs';
import { startSandbox } from '../../src/sandbox/index.js';
import { saveInConsole } from '../support/content.js';
import { RELEASES } from '../support/rig.js';
import { blueprintOn } from './checkout.js';
import { applyCommand, importCommand, pullCommand } from './commands.js';
import { CONSOLE_EDITS, FILE_EDITS, startProject } from './edits.js';
import { addressOf, identitiesOf, isCoherent } from './model.js';
import { BrokenPromise } from './promises.js';
import { createWorld } from './world.js';

const ROUNDS = 5;
const COMMANDS = [...Array(6).fill(applyCommand), importCommand, pullCommand];

function describeProject({ manifests, blueprint, ...settings }) {
  const lines = manifests.map(({ file, ...manifest }) => {
    const { environments } = manifest.metadata;
    const uses = [manifest.spec.policy, manifest.spec.networks?.[0].profile].filter(Boolean).join(' and ');
    const details = [environments && `for ${environments}`, uses && `using ${uses}`].filter(Boolean);
    return [`${file}: ${addressOf(identitiesOf(manifest)[0])}`, ...details].join(', ');
  });
  const where = blueprint?.declared ? 'the project' : 'the console';
  const blueprints = blueprint ? [`a blueprint in ${where} names NetworkProfile/${blueprint.profile}`] : [];
  return [`vraform.yaml: ${JSON.stringify(settings)}`, ...lines, ...blueprints].join('\n');
}

async function play(world) {
  const { dice, log } = world;
  do startProject(world);
  while (!isCoherent(world.project));
  log(describeProject(world.project));
  const { blueprint } = world.project;
  if (blueprint?.declared === false)
    await saveInConsole(world.console, { 'composite-blueprint/Shop.yaml': blueprintOn(blueprint.profile) });
  await applyCommand(world, { careful: true });

  for (let round = 0; round < ROUNDS; round++) {
    const committed = structuredClone(world.project);
    for (let edits = 1 + dice.below(3); edits > 0; edits--)
      await (dice.chance(0.7) ? world.edit('files', FILE_EDITS) : world.edit('console', CONSOLE_EDITS));
    if (!(await dice.pick(COMMANDS)(world))) continue;
    world.figures.refusals++;
    // Otherwise most histories would end in a row of refusals.
    if (dice.chance(0.25)) continue;
    log('files: revert the edits since the command before');
    world.project = committed;
    world.noteProtection();
  }
}

/** Plays one seed on a new sandbox. Resolves to its story, its figures, and the first broken promise, if any. */
export async function playHistory(seed, farAway) {
  const release = RELEASES[seed % 2];
  const story = [`Seed ${seed}, on ${release}`];
  const sandbox = await startSandbox({ release });
  const world = await createWorld(seed, sandbox, farAway, (line) => story.push(line));
  const failure = await play(world).catch((error) => (error instanceof BrokenPromise ? error.message : error.stack));
  await sandbox.close();
  rmSync(world.repository, { recursive: true, force: true });
  if (failure) story.push(`BROKEN: ${failure}`);
  return { story: story.join('\n'), figures: world.figures, failure };
}
