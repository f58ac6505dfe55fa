import { isRecord } from '../core/json.js';
import { type Ref, refId, refName, refText } from '../core/ref.js';
import { nearestHint, normalText, quote } from '../core/text.js';
import { apiPath, type VraClient } from '../vra/client.js';
import { RequestError } from '../vra/errors.js';
import type { FormField, PermissibleValue } from '../vra/form-schema.js';
import { type EntityRef, type Entry, itemsOf, type Literal, plainValue } from '../vra/literals.js';
import type { Problem } from './kind.js';

// What the reservation service offers to choose from: types, their fields, and each field's values.

export interface ReservationType {
  readonly id: string;
  readonly name?: string;
  readonly category?: string;
  readonly schemaClassId?: string;
  readonly alertTypes?: readonly { readonly referenceResourceId: string }[];
}

const SERVICE = '/reservation-service/api';

// Matched on the id's last word: display names changed in 7.2, and the guide spells Amazon's id in three ways.
const SHORT_NAMES = new Map([
  ['vsphere', 'vsphere'],
  ['amazon', 'amazon'],
  ['vcloudair', 'vcloud-air'],
  ['vcloud', 'vcloud-director'],
  ['vclouddirector', 'vcloud-director'],
  ['hyperv', 'hyperv'],
  ['kvm', 'kvm'],
  ['xen', 'xen'],
  ['xenserver', 'xen'],
]);

export const KNOWN_TYPES: readonly string[] = [...new Set(SHORT_NAMES.values())];

/** The manifest's name for a type id or for another spelling of a known type. Any other id stays as it is. */
export function shortTypeName(type: string): string {
  const word = type.replace(/^Infrastructure\.(\w+\.)+/, '').replace(/[- ]/g, '');
  return SHORT_NAMES.get(word.toLowerCase()) ?? type;
}

export function reservationTypes(vra: VraClient): Promise<ReservationType[]> {
  return vra.cache.read('reservation-types', 'any', () =>
    vra.list(`${SERVICE}/reservations/types`, { orderBy: ['name asc', 'id'] }),
  );
}

export async function findType(vra: VraClient, type: string): Promise<ReservationType | undefined> {
  const types = await reservationTypes(vra);
  return types.find(({ id }) => id === type) ?? types.find(({ id }) => shortTypeName(id) === shortTypeName(type));
}

export function fieldsOf(vra: VraClient, type: ReservationType): Promise<FormField[]> {
  return vra.cache.read(`fields:${type.id}`, 'any', async () => {
    const fields = (await vra.get<{ fields?: unknown } | null>(schemaPath(type)))?.fields;
    // Without its fields, a reservation's settings would be taken for custom properties.
    if (areFields(fields) && fields.length > 0) return fields;
    const message = `GET ${schemaPath(type)}: the answer is not a schema with fields`;
    throw new RequestError(message, { outcome: 'refused', status: 200 });
  });
}

function areFields(fields: unknown): fields is FormField[] {
  const isField = (field: unknown): boolean => {
    if (!isRecord(field) || typeof field.id !== 'string' || !isRecord(field.dataType)) return false;
    const { schema } = field.dataType;
    return !isRecord(schema) || areFields(schema.fields ?? []);
  };
  return Array.isArray(fields) && fields.every(isField);
}

/** One request per field and combination of dependencies, however many reservations ask. */
export function permissibleValues(
  vra: VraClient,
  type: ReservationType,
  field: string,
  dependencies: readonly Entry[] = [],
): Promise<Literal[]> {
  const identity = dependencies.map(({ key, value }) => [
    key,
    itemsOf(value).map((item) => (item.type === 'entityRef' ? item.id : plainValue(item))),
  ]);
  return vra.cache.read(`values:${type.id}:${field}:${JSON.stringify(identity)}`, 'any', async () => {
    const { values = [] } = await vra.json<{ values?: PermissibleValue[] }>({
      method: 'POST',
      path: schemaPath(type) + apiPath`/${field}/values`,
      json: dependencies.length > 0 ? { dependencyValues: { entries: dependencies } } : {},
      readOnly: true,
    });
    return values.map(({ underlyingValue: value, label }) =>
      value.type === 'entityRef' ? { ...value, label: value.label ?? label } : value,
    );
  });
}

export async function computeResources(vra: VraClient, type: ReservationType): Promise<EntityRef[]> {
  return (await permissibleValues(vra, type, 'computeResource')).filter((value) => value.type === 'entityRef');
}

/** Whether `ref` names the literal outright. With `loosely`, an ` (endpoint)` suffix on one side only is no obstacle. */
export function isNamedBy(literal: EntityRef, ref: Ref, loosely = false): boolean {
  if (typeof ref !== 'string') return sameId(literal.id, ref.id);
  const label = normalText(literal.label ?? '');
  return label === ref || (loosely && differsBySuffix(label, ref));
}

export function sameId(a: string, b: string): boolean {
  return String(a).trim().toLowerCase() === String(b).trim().toLowerCase();
}

export function sameComputeResource(a: Ref, b: Ref): boolean {
  const [idA, idB] = [refId(a), refId(b)];
  if (idA !== undefined && idB !== undefined) return sameId(idA, idB);
  const [nameA, nameB] = [refName(a), refName(b)];
  return nameA !== undefined && nameB !== undefined && (nameA === nameB || differsBySuffix(nameA, nameB));
}

/** The one option that `ref` means, or why there is none. `what` reads as "datastore on Cluster-A". */
export function choose(options: readonly EntityRef[], ref: Ref, what: string, loosely = false): EntityRef | Problem {
  const exact = options.filter((option) => isNamedBy(option, ref));
  const matches = exact.length > 0 ? exact : options.filter((option) => isNamedBy(option, ref, loosely));
  if (matches[0] && matches.every((match) => match.id === matches[0]?.id)) return matches[0];
  const name = refText(ref);
  if (matches.length === 0) {
    const labels = options.flatMap((option) => option.label ?? []);
    return { severity: 'error', message: `There is no ${what} named ${quote(name)}.`, hint: nearestHint(name, labels) };
  }
  const found = matches.map((match) => `${quote(match.label ?? '')} (id ${match.id})`).join(', ');
  const hint = 'Write the full name, or choose one with { id: ... }.';
  return { severity: 'error', message: `${quote(name)} fits more than one ${what}: ${found}.`, hint };
}

function differsBySuffix(a: string, b: string): boolean {
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  return long.startsWith(`${short} (`) && long.endsWith(')');
}

function schemaPath({ id, schemaClassId = id }: ReservationType): string {
  return SERVICE + apiPath`/data-service/schema/${schemaClassId}/default`;
}
