import { entry, GROUPS, PATHS, rawClient } from '../support/raw.js';
import { addressOf, NOTE } from './model.js';

export const KINDS = Object.keys(NOTE);
const POLICY_TYPE = 'Infrastructure.Reservation.Policy';

/** The appliance as someone at its console sees and edits it, by raw requests. */
export async function openConsole(sandbox) {
  const raw = rawClient(sandbox.env);
  const groups = new Map((await raw.list(GROUPS)).map(({ id, name }) => [id, name]));
  const pathOf = ({ kind, id }) => `${PATHS[kind]}/${id}`;
  let anyReservation: object | undefined;

  function objectOf(kind, row) {
    const object = { kind, id: row.id, name: row.name, note: row[NOTE[kind]] || undefined, uses: [] };
    if (kind === 'ReservationPolicy') return { ...object, storage: row.reservationPolicyTypeId.endsWith('Storage') };
    if (kind === 'NetworkProfile') return { ...object, fixed: row.profileType.toLowerCase() };
    anyReservation ??= row;
    const profiles = entry(row, 'reservationNetworks').items.map(
      (network) => entry(network, 'networkProfile', 'reservationNetworkProfile')?.id,
    );
    return {
      ...object,
      fixed: groups.get(row.subTenantId),
      uses: [row.reservationPolicyId, ...profiles].filter(Boolean),
    };
  }

  function bodyOf({ kind, name, storage }) {
    if (kind === 'ReservationPolicy')
      return { name, reservationPolicyTypeId: `${POLICY_TYPE}.${storage ? 'Storage' : 'ComputeResource'}` };
    if (kind === 'NetworkProfile')
      return { '@type': 'ExternalNetworkProfile', name, profileType: 'EXTERNAL', subnetMask: '255.255.255.0' };
    if (!anyReservation) return undefined;
    const copy = { ...structuredClone(anyReservation), id: null, name, reservationPolicyId: null };
    for (const { values } of entry(copy, 'reservationNetworks').items)
      values.entries = values.entries.filter(({ key }) => !/profile/i.test(key));
    return copy;
  }

  return {
    raw,
    /** In an order that does not depend on ids, which differ from replay to replay. */
    async look() {
      const lists = await Promise.all(
        KINDS.map(async (kind) => (await raw.list(PATHS[kind])).map((row) => objectOf(kind, row))),
      );
      const keyOf = (object) => `${addressOf(object)} ${object.note} ${object.fixed} ${object.uses.length}`;
      return lists.flat().sort((one, other) => keyOf(one).localeCompare(keyOf(other), 'en'));
    },
    /** A reservation is made as a copy, so there is none to add until one has been seen. */
    async add(identity, note) {
      const body = bodyOf(identity);
      return body && raw.post(PATHS[identity.kind], { ...body, [NOTE[identity.kind]]: note });
    },
    edit: async (object, fields) => raw.put(pathOf(object), { ...(await raw.get(pathOf(object))), ...fields }),
    remove: (object) => raw.delete(pathOf(object)),
  };
}
