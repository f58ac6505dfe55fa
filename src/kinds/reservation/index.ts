import { VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { refId, refLabel } from '../../core/ref.js';
import { nearestHint, quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { isErrorAnswer, Unanswered, unlessUnavailable } from '../../vra/errors.js';
import type { FormField } from '../../vra/form-schema.js';
import {
  fieldsOf,
  findType,
  permissibleValues,
  type ReservationType,
  reservationTypes,
  shortTypeName,
} from '../inventory.js';
import type { Kind, Live, Problem } from '../kind.js';
import { refuseLosses, refuseOccupied } from '../losses.js';
import { restCollection } from '../rest-collection.js';
import { changedFields, replaceFor, touches } from '../wire.js';
import { alertFields, checkAlerts } from './alerts.js';
import { capacityWarnings } from './capacity.js';
import { check } from './check.js';
import { decodeSpec, type Encoded, encodeEntries, RESERVATIONS, type Wire } from './codec.js';
import type { LookUp } from './encoder.js';
import { type Layout, layoutOf } from './layout.js';
import { removalLosses, replaceLosses, updateLosses } from './losses.js';
import { type Spec, schema } from './schema.js';
import { occupancyOf } from './usage.js';
import { removalWarnings, updateWarnings } from './warnings.js';

const NO_FIELDS: readonly FormField[] = [];

async function liveType(vra: VraClient, { reservationTypeId: id }: Wire): Promise<ReservationType> {
  return (await findType(vra, id).catch(unlessUnavailable)) ?? { id };
}

/** The layout, or the reason why there is none. A type whose schema cannot be read must not fail the other types. */
function liveLayout(vra: VraClient, raw: Wire): Promise<Layout | string> {
  return vra.cache.read(`layout:${raw.reservationTypeId}`, 'any', async () => {
    const type = await liveType(vra, raw);
    return fieldsOf(vra, type).then(layoutOf, (error: unknown) => {
      if (!isErrorAnswer(error)) throw error;
      return `the appliance gives no schema for its type ${raw.reservationTypeId} (${error.message})`;
    });
  });
}

async function decode(raw: Wire, vra: VraClient): Promise<Live<Spec, Wire>> {
  const foreign = (raw.tenantId ?? '').toLowerCase() !== vra.tenant.toLowerCase();
  const layout = foreign ? undefined : await liveLayout(vra, raw);
  return {
    id: raw.id,
    name: raw.name,
    spec: decodeSpec(raw, typeof layout === 'object' ? layout : layoutOf(NO_FIELDS)),
    raw,
    foreign,
    modifiedAt: raw.lastUpdated,
    unreadable: typeof layout === 'string' ? layout : undefined,
  };
}

async function encode(
  vra: VraClient,
  type: ReservationType,
  spec: Spec,
  raw?: Wire,
  unlessMissing = unlessUnavailable,
): Promise<Encoded> {
  const layout = layoutOf(await fieldsOf(vra, type));
  const lookUp: LookUp = (field, dependencies) =>
    permissibleValues(vra, type, field, dependencies).catch(unlessMissing);
  return encodeEntries(spec, layout, lookUp, raw);
}

function unlessUnknown(error: unknown): undefined {
  return error instanceof Unanswered ? undefined : unlessUnavailable(error);
}

async function encodeForWrite(vra: VraClient, type: ReservationType, spec: Spec, raw?: Wire): Promise<JsonObject> {
  const { entries, problems } = await encode(vra, type, spec, raw);
  if (problems[0]) throw asError(problems[0]);
  return { ...raw?.extensionData, entries: [...entries] };
}

async function unknownType(vra: VraClient, type: string): Promise<Problem> {
  const known = (await reservationTypes(vra)).map(({ id }) => shortTypeName(id));
  const message = `The appliance has no reservation type ${quote(type)}.`;
  return { severity: 'error', path: ['type'], message, hint: nearestHint(type, known) };
}

function asError({ message, hint }: Problem): VraformError {
  return new VraformError('stale', message, { hint });
}

function wireFields(spec: Spec): Record<string, JsonObject> {
  return {
    enabled: { enabled: spec.enabled },
    priority: { priority: spec.priority },
    policy: { reservationPolicyId: refId(spec.policy) ?? null },
  };
}

export const reservation: Kind<Spec, Wire> = {
  name: 'Reservation',
  schema,
  columns: ({ type, computeResource, enabled, priority, memoryMB }) => ({
    type,
    computeResource: refLabel(computeResource),
    enabled: enabled ?? null,
    priority: priority ?? null,
    memoryMB: memoryMB || null,
  }),
  lifecycle: { howToChange: replaceFor('type', 'businessGroup') },

  async takesAway(vra, { action, live, changes }) {
    if (!live) return [];
    if (action === 'update') return updateLosses(vra, live, changes);
    const layout = await liveLayout(vra, live.raw);
    const removal = await removalLosses(vra, live, typeof layout === 'object' ? layout : undefined);
    return [...removal, ...(action === 'replace' ? replaceLosses(changes) : [])];
  },

  manifest: { normalize: (spec) => (spec.type ? { ...spec, type: shortTypeName(spec.type) } : spec), check },

  dependencies: {
    tags: ({ spec: { businessGroup } }) => ({ provides: [`capacity:${refLabel(businessGroup)}`] }),
  },

  comparison: {
    // A manifest may name a live value in another way, such as by its id. Encoding the manifest finds those values.
    async observe(vra, { spec: wanted }, live) {
      const layout = live?.spec.type === wanted.type && (await liveLayout(vra, live.raw));
      if (!live || typeof layout !== 'object') return undefined;
      // An `Unanswered` look-up leaves the values as they are spelt live. The preflight then says that it was not checked.
      const { spellings } = await encode(vra, await liveType(vra, live.raw), wanted, live.raw, unlessUnknown);
      return { spec: decodeSpec(live.raw, layout, spellings) };
    },
  },

  async preflight(vra, change) {
    if (change.action === 'delete') return removalWarnings(vra, change.live);
    const { spec, live, changes } = change;
    const type = live ? await liveType(vra, live.raw) : await findType(vra, spec.type);
    if (!type) return [await unknownType(vra, spec.type)];
    const { entries, problems } = await encode(vra, type, spec, live?.raw);
    return [
      ...problems,
      ...checkAlerts(spec.alerts ?? {}, type, live?.raw.alertPolicy),
      ...capacityWarnings(entries),
      ...(live ? await updateWarnings(vra, live, changes) : []),
    ];
  },

  api: {
    role: 'fabric administrator',
    perTenant: true,
    ...restCollection({ path: RESERVATIONS, decode, prepare: (vra) => reservationTypes(vra).catch(unlessUnavailable) }),

    async create(vra, { name, spec }) {
      const type = await findType(vra, spec.type);
      if (!type) throw asError(await unknownType(vra, spec.type));
      const body = {
        name,
        reservationTypeId: type.id,
        tenantId: vra.tenant,
        subTenantId: refId(spec.businessGroup),
        ...Object.assign({}, ...Object.values(wireFields(spec))),
        alertPolicy: Object.assign({}, ...Object.values(alertFields(spec.alerts ?? {}, type))),
        extensionData: await encodeForWrite(vra, type, spec),
      };
      return { id: await vra.create(RESERVATIONS, body) };
    },

    async update(vra, live, write) {
      const { raw } = live;
      const { spec, changes } = write;
      refuseLosses(await updateLosses(vra, live, changes));
      const type = await liveType(vra, raw);
      const alerts = changedFields(write, write, alertFields(spec.alerts ?? {}, type, raw.alertPolicy));
      await vra.put(RESERVATIONS + apiPath`/${live.id}`, {
        ...raw,
        ...changedFields(live, write, wireFields(spec)),
        ...(touches(changes, 'alerts') && { alertPolicy: { ...raw.alertPolicy, ...alerts } }),
        extensionData: await encodeForWrite(vra, type, spec, raw),
      });
      return {};
    },

    async remove(vra, { id, raw }) {
      // A plan lets a reservation with machines go only if its earlier steps destroy some, so look again.
      if ((await occupancyOf(vra, raw)).machines)
        refuseOccupied((await occupancyOf(vra, raw, vra.cache.now())).machines);
      await vra.delete(RESERVATIONS + apiPath`/${id}`);
      return {};
    },
  },
};
