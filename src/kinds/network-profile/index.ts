import { sameJson } from '../../core/json.js';
import { releaseOf } from '../../vra/about.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import type { Kind, Problem } from '../kind.js';
import { refuseLosses, refuseOccupied } from '../losses.js';
import { changedFields, replaceFor, touches } from '../wire.js';
import { check, checkTogether } from './check.js';
import {
  decode,
  discriminators,
  hidesNatType,
  isFlat,
  NOT_IN_FLAT_SHAPE,
  PROFILES,
  type Wire,
  wireFields,
  withoutFreeAddresses,
} from './codec.js';
import { occupiedAddresses, rangeEditWarnings, removalWarnings, takesAway, updateLosses } from './losses.js';
import { belongsTo, type Spec, schema, withNatType } from './schema.js';

/** The private type is known only from the guide, so it has the guide's shape on every release. */
async function createsFlat(vra: VraClient, spec: Spec): Promise<boolean> {
  return spec.type === 'private' || (belongsTo(spec.type, 'externalProfile') && (await releaseOf(vra)).before71);
}

async function rangeWarnings(vra: VraClient): Promise<Problem[]> {
  if (!(await releaseOf(vra)).before71) return [];
  const message = 'Before 7.1, writing ranges through the API has been reported to damage address records.';
  const hint = 'Back up the IaaS database, or set the ranges in the console.';
  return [{ severity: 'warning', path: ['ranges'], message, hint }];
}

async function createWarnings(vra: VraClient, spec: Spec): Promise<Problem[]> {
  if (!belongsTo(spec.type, 'externalProfile') || spec.externalProfile || (await createsFlat(vra, spec))) return [];
  const message = `From 7.1 on, a ${spec.type} profile normally has an externalProfile; the appliance may refuse this one.`;
  return [{ severity: 'warning', path: ['type'], message }];
}

export const networkProfile: Kind<Spec, Wire> = {
  name: 'NetworkProfile',
  schema,
  columns: ({ type, description }) => ({ type, description: description ?? null }),
  lifecycle: { howToChange: replaceFor('type') },
  takesAway,
  manifest: {
    normalize: withNatType,
    check,
    checkTogether,
    describe: async (_vra, live) => ({ spec: live.raw.natType ? live.spec : { ...live.spec, natType: undefined } }),
  },

  comparison: {
    async observe(vra, { spec: wanted }, live) {
      if (live?.spec.type !== wanted.type || !isFlat(live.raw)) return undefined;
      const fields = NOT_IN_FLAT_SHAPE.filter(
        (field) => !sameJson(wanted[field], live.spec[field]) || (field === 'natType' && hidesNatType(live)),
      );
      if (fields.length === 0 || !(await releaseOf(vra)).before71) return undefined;
      return {
        spec: { ...live.spec, ...Object.fromEntries(fields.map((field) => [field, wanted[field]])) },
        notChecked: `This release does not show ${fields.join(' or ')} in its API.`,
      };
    },
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return removalWarnings(vra, change.live);
    const { spec, live, changes } = change;
    if (!live) return [...(await createWarnings(vra, spec)), ...(spec.ranges ? await rangeWarnings(vra) : [])];
    if (!touches(changes, 'ranges')) return [];
    return [...rangeEditWarnings(live, spec), ...(await rangeWarnings(vra))];
  },

  api: {
    role: 'fabric administrator',

    async list(vra, $filter) {
      const rows = await vra.list<Wire>(PROFILES, { query: { $filter }, slim: withoutFreeAddresses });
      return rows.map((raw) => ({ ...decode(raw), shallow: true }));
    },

    async read(vra, id, purpose) {
      const raw = await vra.find<Wire>(PROFILES + apiPath`/${id}`);
      return raw && decode(purpose === 'write' ? raw : withoutFreeAddresses(raw));
    },

    async create(vra, { name, spec }) {
      const fields = Object.values(wireFields(spec, await createsFlat(vra, spec)));
      return { id: await vra.create(PROFILES, Object.assign({ ...discriminators(spec), name }, ...fields)) };
    },

    async update(vra, live, write) {
      // A machine may have taken an address since the plan was made.
      refuseLosses(updateLosses(live, write.spec, write.changes));
      const edits = changedFields(live, write, wireFields(write.spec, isFlat(live.raw), live.raw));
      await vra.put(PROFILES + apiPath`/${live.id}`, { ...live.raw, ...edits });
      return {};
    },

    async remove(vra, live) {
      refuseOccupied(occupiedAddresses(live.raw));
      await vra.delete(PROFILES + apiPath`/${live.id}`);
      return {};
    },
  },
};
