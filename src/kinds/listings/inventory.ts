import { VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { nearestHint, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { isUnavailable } from '../../vra/errors.js';
import { type FormField, facetOf } from '../../vra/form-schema.js';
import { type EntityRef, entriesOf, type Literal, plainValue } from '../../vra/literals.js';
import {
  computeResources,
  fieldsOf,
  isNamedBy,
  permissibleValues,
  type ReservationType,
  reservationTypes,
  shortTypeName,
} from '../inventory.js';
import { layoutOf } from '../reservation/layout.js';
import type { Listing, ListingOptions } from './listing.js';

// The names that a Reservation manifest may use.

interface Site {
  readonly type: ReservationType;
  readonly compute: EntityRef;
}

const role = 'fabric administrator';

async function typesNamed(vra: VraClient, name: string | undefined): Promise<ReservationType[]> {
  const types = await reservationTypes(vra);
  const chosen = types.filter(({ id }) => name === undefined || shortTypeName(id) === shortTypeName(name));
  if (chosen.length > 0 || name === undefined) return chosen;
  const hint = nearestHint(
    name,
    types.map(({ id }) => shortTypeName(id)),
  );
  throw new VraformError('usage', `The appliance has no reservation type ${quote(name)}.`, { hint });
}

async function sites(vra: VraClient, { type: typeName, computeResource: name }: ListingOptions): Promise<Site[]> {
  const types = await typesNamed(vra, typeName);
  const refusals: unknown[] = [];
  const perType = types.map(async (type) => {
    const found = await computeResources(vra, type).catch((error: unknown) => {
      // Some types, such as Azure, have no compute resources to ask for.
      if (!isUnavailable(error)) throw error;
      refusals.push(error);
      return [];
    });
    return found.map((compute) => ({ type, compute }));
  });
  const all = (await Promise.all(perType)).flat();
  if (refusals.length > 0 && refusals.length === types.length) throw refusals[0];
  const chosen = all.filter(({ compute }) => name === undefined || isNamedBy(compute, name, true));
  if (chosen.length > 0 || name === undefined) return chosen;
  const hint = nearestHint(
    name,
    all.flatMap(({ compute }) => compute.label ?? []),
  );
  throw new VraformError('usage', `There is no compute resource named ${quote(name)}.`, { hint });
}

async function valuesAt(vra: VraClient, { type, compute }: Site, field: FormField | undefined): Promise<Literal[]> {
  const offer = field?.permissibleValues;
  if (!field || !offer) return [];
  if (offer.values) return offer.values.map(({ underlyingValue }) => underlyingValue);
  return permissibleValues(vra, type, field.id, [{ key: 'computeResource', value: compute }]);
}

/** A complex value is known by the reference inside it. */
function referenceIn(value: Literal): EntityRef | undefined {
  const parts = value.type === 'complex' ? entriesOf(value.values).map((entry) => entry.value) : [value];
  return parts.find((part) => part?.type === 'entityRef');
}

function amountIn(value: Literal, key: RegExp): number | null {
  const entry = value.type === 'complex' ? entriesOf(value.values).find((each) => key.test(each.key)) : undefined;
  return entry ? Number(plainValue(entry.value)) : null;
}

function perSite(
  name: string,
  description: string,
  fieldId: string,
  columns?: (value: Literal) => JsonObject,
): Listing {
  const rowsAt = async (vra: VraClient, site: Site): Promise<JsonObject[]> => {
    const field = (await fieldsOf(vra, site.type)).find(({ id }) => id === fieldId);
    return (await valuesAt(vra, site, field)).map((value) => {
      const { label = null, id = null } = referenceIn(value) ?? {};
      return { name: label, computeResource: site.compute.label ?? null, ...columns?.(value), id };
    });
  };
  return {
    name,
    description,
    role,
    accepts: ['type', 'computeResource'],
    rows: async (vra, options) =>
      (await Promise.all((await sites(vra, options)).map((site) => rowsAt(vra, site)))).flat(),
  };
}

async function fieldRows(vra: VraClient, options: ListingOptions): Promise<JsonObject[]> {
  const [site, other] = options.computeResource === undefined ? [] : await sites(vra, options);
  if (!site || other) {
    const hint =
      'Name it with --compute-resource, and add --type if need be. `vraform get compute-resources` lists them.';
    throw new VraformError('usage', 'The fields and their values belong to one compute resource.', { hint });
  }
  const { slots } = layoutOf(await fieldsOf(vra, site.type));
  const rows = slots.flatMap(({ field, path, shape, many }) => (field ? [{ field, path, shape, many }] : []));
  return Promise.all(
    rows.map(async ({ field, path, shape, many }) => {
      const dependencies = field.permissibleValues?.dependencies ?? [];
      const askable = field.id !== 'computeResource' && dependencies.every((each) => each === 'computeResource');
      const values = askable ? await valuesAt(vra, site, field) : [];
      return {
        name: path.join('.'),
        type: `${many ? 'list of ' : ''}${shape === 'entityRef' ? 'name' : shape}`,
        required: facetOf(field, 'mandatory') === true,
        values: values.flatMap(
          (value) => referenceIn(value)?.label ?? (value.type === 'complex' ? [] : String(plainValue(value))),
        ),
        id: field.id,
      };
    }),
  );
}

export const inventoryListings: readonly Listing[] = [
  {
    name: 'reservation-types',
    description: "Values for a reservation's `type`.",
    role,
    accepts: [],
    rows: async (vra) =>
      (await reservationTypes(vra)).map(({ id, name = null }) => ({ name: shortTypeName(id), label: name, id })),
  },
  {
    name: 'compute-resources',
    description: 'Clusters, hosts, virtual data centers and regions.',
    role,
    accepts: ['type'],
    rows: async (vra, options) =>
      (await sites(vra, options)).map(({ type, compute }) => ({
        name: compute.label ?? null,
        type: shortTypeName(type.id),
        id: compute.id,
      })),
  },
  perSite('storage', 'Datastores, with their capacity.', 'reservationStorages', (value) => ({
    totalGB: amountIn(value, /storageTotalSizeGB$/i),
    freeGB: amountIn(value, /storageFreeSizeGB$/i),
  })),
  perSite('networks', 'Networks and port groups.', 'reservationNetworks'),
  perSite('resource-pools', 'vSphere resource pools.', 'resourcePool'),
  {
    name: 'reservation-fields',
    description: 'The fields of a reservation on a given compute resource, including those under `extension`.',
    role,
    accepts: ['type', 'computeResource'],
    rows: fieldRows,
  },
];
