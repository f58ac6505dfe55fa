import { FIXTURES } from './fixtures.js';

/** Every object on the appliance by raw requests, as `{ address, kind, name, id, row, parts }`. */
export async function census(rig) {
  const objectsOf = async ({ kind, list, isRemoved }) =>
    (await list(rig))
      .filter(({ row }) => !isRemoved(row, rig))
      .map(({ name, id, row, parts = [] }) => ({ address: `${kind}/${name}`, kind, name, id: String(id), row, parts }));
  return (await Promise.all(FIXTURES.map(objectsOf))).flat();
}
