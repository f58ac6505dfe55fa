import type { Appliance } from '../appliance.js';
import type { Clause } from './clauses.js';
import type { ComputeResource, Entity } from './inventory.js';
import { keyPairsOf } from './key-pairs.js';
import { profilesOf } from './network-profile.js';
import type { Row } from './values.js';

/** Where in a reservation a field is being read or written. */
export interface Scope {
  readonly appliance: Appliance;
  readonly typeId: string;
  /** Unset for permissible values, which belong to no reservation. */
  readonly reservationId?: string;
  readonly compute: ComputeResource | undefined;
  /** What the row's `selector` chose, such as the VPC whose subnets are on offer. */
  readonly parent?: Entity;
}

/** One field of a reservation type. Its schema, validation, encoding and permissible values all follow from this. */
export interface Field {
  /** The name under which it is stored, and its id unless `id` says otherwise. */
  readonly key: string;
  readonly id?: string;
  /** Further ids that a write may use. */
  readonly aliases?: readonly string[];
  readonly label: string;
  readonly type: 'integer' | 'string' | 'boolean' | 'ref' | 'complex';
  readonly classId?: string;
  /** The class that values carry on read, where that differs from the schema's. */
  readonly readClassId?: string | null;
  readonly typeFilter?: string;
  readonly many?: boolean;
  readonly mandatory?: Clause;
  readonly visible?: Clause;
  readonly fallback?: number;
  /** Static permissible values. */
  readonly choices?: readonly string[];
  /** Set for fields with dynamic permissible values. */
  readonly dependsOn?: readonly string[];
  readonly fields?: readonly Field[];
  /** The nested reference by which a complex value is chosen. */
  readonly selector?: string;
  /** The schema does not describe the nested fields. */
  readonly opaque?: boolean;
  /** The schema calls it read-only, though a write must send it. */
  readonly fixed?: boolean;
  /** Makes the field read-only. Undefined leaves the entry out. */
  readonly computed?: (scope: Scope, row: Row) => number | boolean | undefined;
}

export function idOf(field: Field): string {
  return field.id ?? field.key;
}

/** What a reference may point at. */
export function candidates(field: Field, { appliance, typeId, compute, parent }: Scope): readonly Entity[] {
  switch (field.classId) {
    case 'ComputeResource':
      return appliance.computeResources.all().filter((resource) => resource.typeId === typeId);
    case 'NetworkProfile':
      return profilesOf(appliance).all().map(asEntity);
    case 'KeyPair':
      return keyPairsOf(appliance)
        .all()
        .filter(({ computeResourceId }) => computeResourceId === compute?.id)
        .map(asEntity);
    default:
      return parent?.offers?.[field.key] ?? compute?.offers?.[field.key] ?? [];
  }
}

/** The same as searching `candidates`, without listing the classes that can be large. */
export function findEntity(field: Field, scope: Scope, id: string): Entity | undefined {
  const { appliance, compute } = scope;
  switch (field.classId) {
    case 'ComputeResource':
      return compute?.id === id ? compute : undefined;
    case 'NetworkProfile': {
      const profile = profilesOf(appliance).find(id);
      return profile && asEntity(profile);
    }
    case 'KeyPair': {
      const keyPair = keyPairsOf(appliance).find(id);
      return keyPair && keyPair.computeResourceId === compute?.id ? asEntity(keyPair) : undefined;
    }
    default:
      return candidates(field, scope).find((entity) => entity.id === id);
  }
}

export function selectorOf(field: Field): Field | undefined {
  return field.fields?.find(({ key }) => key === field.selector);
}

function asEntity({ id, name }: { id: string | number; name: string }): Entity {
  return { id: String(id), label: name };
}
