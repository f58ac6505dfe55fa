import { isRecord, type Json } from '../../core/json.js';
import type { DataPath } from '../../core/yaml-nodes.js';
import { dig, entriesOf, walk } from './document.js';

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
