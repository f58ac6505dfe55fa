import type { Path } from '../../core/changes.js';
import type { Json } from '../../core/json.js';
import { type FormField, facetOf } from '../../vra/form-schema.js';
import type { Primitive } from '../../vra/literals.js';

/** Ties a place in the spec to an entry of `extensionData`. */
export interface Slot {
  /** Below the spec, or below the item that holds it. Empty: the item is this one value. */
  readonly path: Path;
  /** The entry's key as real servers spell it, then as the guide does. */
  readonly keys: readonly string[];
  readonly shape: Primitive['type'] | 'entityRef' | 'complex';
  readonly many?: boolean;
  /** What an absent entry means. */
  readonly fallback?: Json;
  /** Points to an object of another kind, of this class. The engine resolves it, not the server's permissible values. */
  readonly managedClass?: string;
  /** Of a complex value. */
  readonly slots?: readonly Slot[];
  /** The reference that tells a complex value from its siblings; one of `slots`. */
  readonly identifies?: boolean;
  /** What the server's schema says of it, if anything. */
  readonly field?: FormField;
}

function slot(path: string, shape: Slot['shape'], keys: string[], more: Partial<Slot> = {}): Slot {
  return { path: path === '' ? [] : path.split('.'), shape, keys, ...more };
}

const many = true;
const identifies = true;

const NAMED_SLOTS: readonly Slot[] = [
  slot('computeResource', 'entityRef', ['computeResource']),
  slot('machineQuota', 'integer', ['machineQuota'], { fallback: 0 }),
  slot('memoryMB', 'complex', ['reservationMemory'], {
    fallback: 0,
    slots: [slot('', 'integer', ['memoryReservedSizeMb', 'reservationMemoryReservedSizeMb'], { fallback: 0 })],
  }),
  slot('storage', 'complex', ['reservationStorages'], {
    many,
    slots: [
      slot('path', 'entityRef', ['storagePath', 'reservationStoragePath'], { identifies }),
      slot('sizeGB', 'integer', ['storageReservedSizeGB', 'reservationStorageReservedSizeGB'], { fallback: 0 }),
      slot(
        'priority',
        'integer',
        ['storageReservationPriority', 'reservationStorageReservationPriority', 'storagePriority'],
        { fallback: 0 },
      ),
      slot('enabled', 'boolean', ['storageEnabled', 'reservationStorageEnabled'], { fallback: true }),
    ],
  }),
  slot('networks', 'complex', ['reservationNetworks'], {
    many,
    slots: [
      slot('path', 'entityRef', ['networkPath', 'reservationNetworkPath'], { identifies }),
      slot('profile', 'entityRef', ['networkProfile', 'reservationNetworkProfile'], { managedClass: 'NetworkProfile' }),
    ],
  }),
  slot('resourcePool', 'entityRef', ['resourcePool']),
  slot('nsx.transportZone', 'entityRef', ['vCNSTransportZone', 'reservationVCNSTransportZone']),
  slot('nsx.securityGroups', 'entityRef', ['vCNSSecurityGroups', 'reservationVCNSSecurityGroups'], { many }),
  slot('nsx.routedGateways', 'complex', ['vCNSRoutedGateways', 'reservationVCNSRoutedGateways'], {
    many,
    slots: [
      slot('edge', 'entityRef', ['vCNSEdge', 'reservationVCNSEdge'], { identifies }),
      slot('profile', 'entityRef', ['vCNSNetworkProfile', 'reservationVCNSNetworkProfile'], {
        managedClass: 'NetworkProfile',
      }),
    ],
  }),
  slot('keyPairMode', 'string', ['keyPairs'], { fallback: 'Not Specified' }),
  slot('keyPair', 'entityRef', ['specificKeyPairs'], { managedClass: 'KeyPair' }),
  slot('locations', 'entityRef', ['locations'], { many }),
  slot('securityGroups', 'entityRef', ['securityGroups'], { many }),
  slot('loadBalancers', 'entityRef', ['loadBalancers'], { many }),
  slot('vpcs', 'complex', ['VPC'], {
    many,
    slots: [
      slot('name', 'entityRef', ['VPCName'], { identifies }),
      slot('subnets', 'entityRef', ['VPCSubnets'], { many }),
      slot('securityGroups', 'entityRef', ['VPCSecurityGroups'], { many }),
      slot('loadBalancers', 'entityRef', ['VPCLoadBalancers'], { many }),
    ],
  }),
];

const PRIMITIVES: Readonly<Record<string, Primitive['type']>> = {
  STRING: 'string',
  INTEGER: 'integer',
  DECIMAL: 'decimal',
  BOOLEAN: 'boolean',
  DATE_TIME: 'dateTime',
};

/** Where everything in one reservation type's `extensionData` goes. */
export interface Layout {
  readonly fields: readonly FormField[];
  /** Each after the slots that its permissible values depend on. */
  readonly slots: readonly Slot[];
}

const layouts = new WeakMap<readonly FormField[], Layout>();

/** The manifest's own fields, and under `extension` every other writable field of the server's schema. */
export function layoutOf(fields: readonly FormField[]): Layout {
  const known = layouts.get(fields);
  if (known) return known;
  const named = NAMED_SLOTS.flatMap((each) => {
    const described = withField(each, fields);
    const { field } = described;
    // Another type may use a familiar id for something else.
    return !field || (shapeOf(field) === each.shape && !!field.isMultiValued === !!each.many) ? [described] : [];
  });
  const others = fields.filter((field) => !isReadOnly(field) && !named.some((each) => each.field === field));
  const slots = [...named, ...others.flatMap((field) => extensionSlot(field, ['extension', field.id]))];
  const layout = { fields, slots: inDependencyOrder(slots) };
  layouts.set(fields, layout);
  return layout;
}

export function dependenciesOf({ field }: Slot): readonly string[] {
  return field?.permissibleValues?.dependencies ?? [];
}

function withField(named: Slot, fields: readonly FormField[]): Slot {
  const field = fields.find(({ id }) => named.keys.includes(id));
  const inner = field?.dataType.schema?.fields ?? [];
  return { ...named, field, slots: named.slots?.map((each) => withField(each, inner)) };
}

/** A field whose structure the schema does not spell out gets no slot, and so goes back to the server untouched. */
function extensionSlot(field: FormField, path: Path): Slot[] {
  const shape = shapeOf(field);
  const inner = field.dataType.schema?.fields ?? [];
  if (!shape || (shape === 'complex' && inner.length === 0)) return [];
  const key = field.permissibleValues && inner.find((each) => shapeOf(each) === 'entityRef' && !each.permissibleValues);
  const slots = inner
    .filter((each) => each === key || !isReadOnly(each))
    .flatMap((each) => extensionSlot(each, [each.id]))
    .map((each) => ({ ...each, identifies: each.field === key }));
  return [{ path, keys: [field.id], shape, many: field.isMultiValued, field, slots: inDependencyOrder(slots) }];
}

function shapeOf({ dataType }: FormField): Slot['shape'] | undefined {
  if (dataType.type === 'primitive') return PRIMITIVES[dataType.typeId ?? ''];
  if (dataType.type === 'ref') return 'entityRef';
  return dataType.type === 'complex' ? 'complex' : undefined;
}

function isReadOnly(field: FormField): boolean {
  return facetOf(field, 'readOnly') === true;
}

function inDependencyOrder(slots: readonly Slot[]): Slot[] {
  const seen = new Set<Slot>();
  const visit = (each: Slot): Slot[] => {
    if (seen.has(each)) return [];
    seen.add(each);
    const earlier = slots.filter((other) => other.keys.some((key) => dependenciesOf(each).includes(key)));
    return [...earlier.flatMap(visit), each];
  };
  return slots.flatMap(visit);
}
