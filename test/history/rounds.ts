// A history is a row of rounds. A free round draws its edits and its command apart, and so meets what nobody thought
// of. But a guard is only tried when something is at stake, which chance seldom arranges. So the other rounds first
// bring something into danger. They only steer: every command is judged by the same promises.
import { importCommand, pullCommand } from './adopt.js';
import { applyCommand } from './apply.js';
import { CONSOLE_EDITS, moveIn, takeOverName } from './console-edits.js';
import {
  FILE_EDITS,
  HOST_EDITS,
  protectContents,
  removeUnused,
  removeWithUsers,
  SMALL_EDITS,
  scaleTo,
} from './edits.js';
import { LOSSES } from './losses.js';
import { requestMachine } from './machines.js';
import { SPELLINGS, withClutter, withVariable } from './spellings.js';
import { undoCommand } from './undo.js';
import { copyOf } from './world.js';

/** Makes the edits and runs the command. A refused commit is mostly reverted, or histories would end in refusals. */
async function commit(world, edit, command) {
  const committed = copyOf(world.project);
  await edit();
  const isRefused = await command(world);
  if (isRefused && world.dice.chance(0.8)) world.revertTo(committed, 'the edits since the command before');
  return isRefused;
}

async function editFreely(world, amount) {
  for (let left = amount; left > 0; left--)
    await (world.dice.chance(0.7) ? world.edit('files', FILE_EDITS) : world.edit('console', CONSOLE_EDITS));
}

function anyApply(world) {
  const { dice } = world;
  const loss = dice.chance(0.25) ? dice.pick(LOSSES) : undefined;
  const spell = dice.chance(0.3) ? dice.pick(SPELLINGS) : undefined;
  return applyCommand(world, { withFlags: true, loss, spell, saves: dice.chance(0.25) });
}

function freeRound(world) {
  const { dice } = world;
  const command = dice.pick([...Array(8).fill(anyApply), importCommand, pullCommand, undoCommand]);
  return commit(world, () => editFreely(world, 1 + dice.below(3)), command);
}

/** A delete that mostly has to go through, however the project is spelt. */
function removalRound(world) {
  const { dice } = world;
  const spell = dice.pick([undefined, withClutter, withVariable, dice.pick(SPELLINGS)]);
  const saves = dice.chance(spell === withVariable ? 0.9 : 0.3);
  const edit = () => world.edit('files', [removeUnused, removeUnused, removeWithUsers]);
  return commit(world, edit, () => applyCommand(world, { spell, saves }));
}

/** The files are as they were, so whatever this run destroys is due to the loss. */
const lossRound = (world) => applyCommand(world, { loss: world.dice.pick(LOSSES) });

/** An apply and its undo. */
async function regretRound(world) {
  const { dice } = world;
  const edit = () => world.edit('files', [removeUnused, dice.pick(SMALL_EDITS), dice.pick(FILE_EDITS)]);
  if (await commit(world, edit, () => applyCommand(world, { saves: dice.chance(0.5) }))) return;
  if (dice.chance(0.3)) await world.edit('console', [takeOverName, dice.pick(CONSOLE_EDITS)]);
  await undoCommand(world);
}

/** Someone moves into an object, and then the files change it or an undo takes it back. */
async function occupiedRound(world) {
  const { dice } = world;
  await world.edit('console', [moveIn]);
  if (dice.chance(0.4)) await world.edit('files', [protectContents]);
  if (dice.chance(0.2)) return undoCommand(world);
  const edit = () => world.edit('files', HOST_EDITS);
  return commit(world, edit, () => applyCommand(world, { allowReplace: dice.chance(0.6) }));
}

/** A deployment grows, and then shrinks by an edit or by an undo. */
async function scalingRound(world) {
  const { dice } = world;
  const scale = (count, options) =>
    commit(
      world,
      () => world.edit('files', [scaleTo(count)]),
      () => applyCommand(world, options),
    );
  if (await scale(3)) return;
  if (dice.chance(0.3)) await undoCommand(world);
  else await scale(1 + dice.below(2), { allowReplace: dice.chance(0.7), saves: dice.chance(0.3) });
}

/**
 * A deployment from the console is adopted and resized. Then its manifest is marked absent, or is dropped although `owns`
 * covers the name. This ends a history, since the other rounds take it that a missing object can be made again.
 */
export async function adoptionRound(world) {
  const { dice, project, live, console } = world;
  const neighbour = project.manifests.find(({ kind }) => kind === 'Deployment');
  const host = live.find(({ kind }) => kind === 'Reservation');
  const group = live.find(({ key }) => key === host?.row.subTenantId);
  if (!neighbour || !group) return;
  const name = 'own-console';
  const request = () => requestMachine(console.raw, group.key, { _deploymentName: name });
  await world.edit('console', [async () => (await request()) && `request the deployment ${name}`]);
  if (!world.live.some((object) => object.name === name)) return;
  const vm = { cpu: 2, disks: [{ label: 'Data', sizeGB: 3 }] };
  const spec = { catalogItem: 'centos', businessGroup: group.name, adopt: name, machines: { vm }, allowReboot: true };
  const manifest = { ...neighbour, metadata: { name }, spec, isImprovised: true };
  const drop = () => project.manifests.pop() && project.owns.push('Deployment/own-c*') && `drop and own ${name}`;
  const markAbsent = () => Object.assign(manifest.metadata, { absent: true }) && `set absent of ${name} to true`;
  for (const edits of [[() => project.manifests.push(manifest) && `adopt ${name}`], [drop, markAbsent]]) {
    await world.edit('files', edits);
    await applyCommand(world, { allowReplace: true, saves: dice.chance(0.3) });
  }
}

/** Plays one round, of a sort that the project has the objects for. */
export function playRound(world) {
  const has = (kind) => world.live.some((object) => object.kind === kind);
  const rounds = [freeRound, freeRound, freeRound, removalRound, removalRound, lossRound, lossRound, regretRound];
  if (has('Reservation') || has('Tenant')) rounds.push(occupiedRound, occupiedRound);
  if (has('Deployment')) rounds.push(scalingRound, scalingRound);
  return world.dice.pick(rounds)(world);
}
