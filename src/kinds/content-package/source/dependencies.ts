import { isRecord, type Json } from '../../../core/json.js';
import type { FieldChange } from '../../../core/plan.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import type { Tag, Tags, Wanted } from '../../kind.js';
import {
  BLUEPRINT,
  contentKey,
  dig,
  entriesOf,
  idIn,
  parseContent,
  SOFTWARE,
  textsIn,
  typeOf,
  walk,
} from '../format/item.js';
import { attachmentOf, type Spec } from '../schema.js';

/** A network profile or a policy, as a blueprint names it. */
export type NamedObject = {
  kind: 'NetworkProfile' | 'ReservationPolicy';
  /** A policy's type. */
  type?: 'compute' | 'storage';
  /** Its name. Where a field is called `id`, this may be either. */
  name: string;
  /** Where the name stands in the blueprint. */
  at: DataPath;
};

const TRAILING_UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const CATALOG_TYPES = [BLUEPRINT, 'xaas-blueprint'];
const PROFILE = { kind: 'NetworkProfile' } as const;
const COMPUTE = { kind: 'ReservationPolicy', type: 'compute' } as const;
const STORAGE = { kind: 'ReservationPolicy', type: 'storage' } as const;
/** The fields of components, and the custom properties that do the same. */
const FIELDS = [
  [/^(network_profile|parent_network_profile|external_profile)$/, PROFILE],
  [/^VirtualMachine\.Network\d+\.(Network)?ProfileName$/i, PROFILE],
  [/^reservation_policy$/, COMPUTE],
  [/^_*ReservationPolicyID$/i, COMPUTE],
  [/^storage_reservation_policy$/, STORAGE],
  [/^(VirtualMachine\.Disk\d+\.StorageReservationPolicy|DISK_RESERVATION_POLICY)$/i, STORAGE],
] as const;

export function contentTag(key: string): Tag {
  return `content:${key}`;
}

/** The content that an item may use. Some of it need not exist: most properties have no definition. */
export function dependenciesOf(key: string, body: Json): string[] {
  const type = typeOf(key);
  const found = type.startsWith('xaas-')
    ? resourceTypesIn(body).flatMap(resourceKeys)
    : propertiesIn(body, 'properties');
  for (const [, component] of type === BLUEPRINT ? entriesOf(dig(body, 'components')) : []) {
    found.push(...componentContent(dig(component, 'type')), ...propertiesIn(component, 'data'));
  }
  return [...new Set(found)].filter((each) => each !== key);
}

export function tags({ spec, attachment }: Wanted<Spec>): Tags {
  const items = Object.entries(spec.items ?? {});
  const dependencies = attachment
    ? attachmentOf({ attachment }).dependencies
    : Object.fromEntries(items.map(([key, text]) => [key, dependenciesOf(key, parseContent(text).body)]));
  const wanted = new Set([...(spec.contents ?? []), ...Object.values(dependencies).flat()]);
  const catalogItems = items.flatMap(([key, text]) => (CATALOG_TYPES.includes(typeOf(key)) ? catalogTag(text) : []));
  const actions = items.flatMap(([key, text]) => (typeOf(key) === 'xaas-resource-action' ? actionTag(text) : []));
  return {
    provides: [...Object.keys(dependencies).map(contentTag), ...catalogItems, ...actions],
    needs: [...wanted].filter((key) => !Object.hasOwn(dependencies, key)).map(contentTag),
  };
}

export function rewrites(spec: Spec, changes: readonly FieldChange[]): Tag[] {
  return Object.entries(spec.items ?? {})
    .filter(
      ([key]) =>
        CATALOG_TYPES.includes(typeOf(key)) && changes.some(({ path }) => path[0] === 'items' && path[1] === key),
    )
    .flatMap(([, text]) => catalogTag(text));
}

function catalogTag(canonical: string): Tag[] {
  const name = nameIn(canonical);
  return typeof name === 'string' ? [`blueprint:${name}`, `catalog-item:${name}`] : [];
}

function actionTag(canonical: string): Tag[] {
  const name = nameIn(canonical);
  return typeof name === 'string' ? [`action:${name}`] : [];
}

/** Canonical text has one top-level `name`, so the rest need not be parsed. */
function nameIn(canonical: string): Json | undefined {
  return dig(parseContent(/^name:.*(\n( .*)?$)*/m.exec(canonical)?.[0] ?? '').body, 'name');
}

function propertiesIn(holder: Json | undefined, field: string): string[] {
  return [
    ...textsIn(dig(holder, 'propertyGroups')).map((id) => contentKey('property-group', id)),
    ...entriesOf(dig(holder, field)).map(([name]) => contentKey('property-definition', name)),
  ];
}

function componentContent(type: Json | undefined): string[] {
  if (typeof type !== 'string' || type.startsWith('Infrastructure.')) return [];
  if (type.startsWith('Software.')) return [contentKey(SOFTWARE, type)];
  const xaasId = TRAILING_UUID.exec(type)?.[0];
  return [contentKey(BLUEPRINT, type), contentKey('xaas-blueprint', xaasId ?? type)];
}

/** XaaS content embeds a resource type and a resource mapping alike. */
export function resourceTypesIn(body: Json): { id: string; name: Json | undefined; at: DataPath }[] {
  const found: ReturnType<typeof resourceTypesIn> = [];
  walk(body, (value, at) => {
    const id = at.at(-1) === 'resourceType' ? idIn(value) : undefined;
    if (id) found.push({ id, name: dig(value, 'name'), at });
  });
  return found;
}

export function resourceKeys({ id }: { readonly id: string }): string[] {
  return [contentKey('xaas-resource-type', id), contentKey('xaas-resource-mapping', id)];
}

/** The network profiles and policies that a blueprint names, once for each place. */
export function objectsNamedIn(blueprint: Json): NamedObject[] {
  const found: NamedObject[] = [];
  const look = (field: Json, at: DataPath): void => {
    const target = FIELDS.find(([pattern]) => pattern.test(String(at.at(-1))))?.[1];
    if (target) found.push(...namesIn(field).map((name) => ({ ...target, name, at })));
  };
  walk(dig(blueprint, 'properties'), look, ['properties']);
  for (const [id, component] of entriesOf(dig(blueprint, 'components'))) {
    // The author of a software component chooses the names of its fields.
    if (String(dig(component, 'type')).startsWith('Software.')) continue;
    walk(dig(component, 'data'), look, ['components', id, 'data']);
  }
  return found;
}

/** A name is plain, under a constraint, or the label of an `{ id, label }`. */
function namesIn(field: Json | undefined): string[] {
  if (Array.isArray(field)) return field.flatMap(namesIn);
  if (isRecord(field)) {
    const values = field.secured === true ? [] : [field.fixed, field.default, field.valid_values];
    return [...new Set(namesIn([...values, field.label || field.id].map((value) => value ?? null)))];
  }
  const name = String(field ?? '');
  // The console writes "None" for no policy, and a link is settled at request time.
  return name === '' || name === 'None' || name.includes('${') ? [] : [name];
}
