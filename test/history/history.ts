import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { startSandbox } from '../../src/sandbox/index.js';
import { saveInConsole } from '../support/content.js';
import { openConsole } from './appliance.js';
import { applyCommand } from './apply.js';
import { blueprintOn } from './checkout.js';
import { diceFor } from './dice.js';
import { isCoherent } from './model.js';
import { labelOf, startProject } from './project.js';
import { BrokenPromise } from './promises.js';
import { adoptionRound, playRound } from './rounds.js';
import { KINDS, traitsOf } from './traits.js';
import { createWorld } from './world.js';

/** A history ends with the round that reaches this many commands. */
const COMMANDS = 6;

function describeProject({ manifests, blueprint, files: _, ...settings }) {
  const lines = manifests.map((each) => {
    const { environments } = each.metadata;
    return `${each.file}: ${labelOf(each)}${environments ? ` for ${environments}` : ''} ${JSON.stringify(each.spec)}`;
  });
  const where = blueprint?.declared ? 'the project' : 'the console';
  const blueprints = blueprint ? [`a blueprint in ${where} names NetworkProfile/${blueprint.profile}`] : [];
  return [`vraform.yaml: ${JSON.stringify(settings)}`, ...lines, ...blueprints].join('\n');
}

/** The seed's own kind, and at times another. Reservations come up most, since machines stand on them. */
function chooseKinds({ dice, families, isSystem }, kind) {
  const all = [...new Set(families.map((family) => family.kind))];
  if (isSystem) return all;
  return [...new Set([kind, dice.pick([kind, 'Reservation', dice.pick(all)])])];
}

async function setUp(world, kind) {
  const chosen = chooseKinds(world, kind);
  do {
    world.kinds = [];
    startProject(world, chosen);
  } while (!isCoherent(world.project));
  world.log(describeProject(world.project));
  const { blueprint } = world.project;
  // Business groups hold other objects, also where the project declares none.
  const watched = () => [
    ...new Set([...world.kinds, 'BusinessGroup', ...(blueprint?.declared ? ['ContentPackage'] : [])]),
  ];
  world.console = openConsole(world.sandbox, watched, world.isSystem);
  await world.look();
  if (blueprint?.declared === false)
    await saveInConsole(world.console, { 'composite-blueprint/Shop.yaml': blueprintOn(blueprint.profile) });
}

async function play(world, kind) {
  await setUp(world, kind);
  await applyCommand(world);
  while (world.figures.commands < COMMANDS) await playRound(world);
  await adoptionRound(world);
}

/** Plays one seed on a new sandbox. Resolves to its story, its figures, and the first broken promise, if any. */
export async function playHistory(seed, farAway) {
  const dice = diceFor(seed);
  // The kinds take turns, so any run of as many seeds as there are kinds has them all.
  const { kind, releases, system = false } = traitsOf(KINDS[seed % KINDS.length]);
  const release = dice.pick(releases);
  const story = [`Seed ${seed}, on ${release}`];
  const sandbox = await startSandbox({ release, requestDurationMs: 0, catalogDelayMs: 0 });
  const world = createWorld({ dice, sandbox, farAway, isSystem: system, log: (line) => story.push(line) });
  const failure = await play(world, kind).catch((error) =>
    error instanceof BrokenPromise ? error.message : error.stack,
  );
  await sandbox.close();
  rmSync(join(world.repository, '../..'), { recursive: true, force: true });
  if (failure) story.push(`BROKEN: ${failure}`);
  return { story: story.join('\n'), figures: world.figures, failure };
}
