import { pickFavouringGuarded } from './edits.js';
import { familyOf } from './families.js';
import { requestMachine } from './machines.js';
import { addressOf, identitiesOf, same, withId } from './model.js';
import { usersOf } from './plain.js';
import { editable, freshNote, unusedName } from './project.js';
import { traitsOf } from './traits.js';

const withinReach = (world, objects) =>
  objects.filter((each) => familyOf(world.families, each) && world.console.canEdit(each));

const onLive = (edit) => (world) => {
  const object = pickFavouringGuarded(world, withinReach(world, world.live));
  return object && edit(world, object, addressOf(object));
};

const notLive = ({ live }, identities) => identities.filter((each) => !live.some((object) => same(object, each)));

/** A stranger is a copy of some object that its family has had. */
const addStranger = (candidatesOf) => async (world) => {
  const identity = world.dice.pick(candidatesOf(world));
  const family = identity && familyOf(world.families, identity);
  const model = withinReach(world, world.everLive).findLast((each) => familyOf(world.families, each) === family);
  if (!model || !(await world.console.copy(model, { name: identity.name, ...freshNote(world, model.kind) })))
    return undefined;
  await world.look(() => ({ ...model.origin, run: undefined }));
  return `create ${addressOf(identity)}`;
};

async function rename(world, object, address) {
  const name = unusedName(world, familyOf(world.families, object));
  if (name === object.name || traitsOf(object.kind).renames === false) return undefined;
  return (await world.console.edit(object, (row) => ({ ...row, name }))) && `rename ${address} to ${name}`;
}

/** Renames an object that a deleted one used, and gives its name to a stranger. */
export async function takeOverName(world) {
  const formerUses = world.everLive.filter(({ id }) => !withId(world.live, id)).flatMap(({ uses }) => uses);
  const object = world.dice.pick(withinReach(world, world.live).filter(({ id }) => formerUses.includes(id)));
  const renamed = object && (await rename(world, object, addressOf(object)));
  if (!renamed) return undefined;
  await world.look();
  const created = await addStranger(() => [object])(world);
  return created ? `${renamed}, and ${created}` : renamed;
}

export const editNote = onLive(async (world, object, address) => {
  const note = freshNote(world, object.kind);
  const isMade = traitsOf(object.kind).note && (await world.console.edit(object, (row) => ({ ...row, ...note })));
  return isMade && `in ${address}, set ${JSON.stringify(note)}`;
});

/** Puts a machine on a reservation, or a business group into a tenant. */
export async function moveIn(world) {
  const { dice, live, console } = world;
  const host = dice.pick(
    live.filter((each) => familyOf(world.families, each) && /^(Reservation|Tenant)$/.test(each.kind)),
  );
  if (host?.kind === 'Tenant')
    return (await console.addGroup(host.name, 'Staff')) && `create BusinessGroup/Staff in ${addressOf(host)}`;
  const isMade = host && (await requestMachine(console.raw, host.row.subTenantId));
  return isMade && `request a machine in the business group of ${addressOf(host)}`;
}

/** Each makes one change and says what it was, or finds nothing to change. */
export const CONSOLE_EDITS = [
  onLive(rename),
  onLive(rename),
  editNote,
  moveIn,
  addStranger(({ families, kinds }) =>
    families
      .filter(({ kind }) => kinds.includes(kind))
      .flatMap((each) => each.names.map((name) => ({ ...each, name }))),
  ),
  addStranger((world) => notLive(world, world.everLive)),
  addStranger((world) => notLive(world, editable(world).flatMap(identitiesOf))),
  onLive(
    async (world, object, address) =>
      usersOf(world, object).length === 0 && (await world.console.remove(object)) && `delete ${address}`,
  ),
];
