// How real exports differ from what a person writes. No pair of an import and its export has been seen, so the sandbox
// adds all that the exports show.
import { type Fields, fieldsOf, isFields, listOf, textOf } from '../http/input.js';
import { type Component, componentsOf, isMachine } from './blueprint.js';
import { BLUEPRINT, type ContentItem, type Library } from './item.js';

const MACHINE_DEFAULTS = {
  _cluster: { default: 1, max: 1, min: 1 },
  action: { fixed: 'Create' },
  allow_storage_policies: { fixed: false },
  blueprint_type: { fixed: '1' },
  max_network_adapters: {},
  max_volumes: {},
  security_groups: [],
  security_tags: [],
};
const DISK_DEFAULTS = {
  custom_properties: null,
  initial_location: '',
  is_clone: false,
  label: '',
  storage_reservation_policy: '',
  userCreated: true,
};
const NIC_DEFAULTS = {
  address: '',
  assignment_type: 'Static',
  load_balancing: '',
  network: null,
  network_profile: null,
};
const FIRST_DISK_ID = 1_550_000_000_000;
/** No requester may choose these. */
const ALWAYS_FIXED = [
  ...['action', 'allow_storage_policies', 'blueprint_type', 'display_location', 'machine_prefix', 'name'],
  ...['network_profile', 'provisioning_workflow', 'source_machine', 'source_machine_name'],
];
const OFF = { type: 'constant', value: { type: 'boolean', value: false } };

export function exportedForm(
  { contentTypeId, document, createdDate, lastUpdated }: ContentItem,
  library: Library,
): Fields {
  const dated = { ...document, createdDate, lastUpdated };
  switch (contentTypeId) {
    case BLUEPRINT:
      return exportedBlueprint(document, library);
    case 'software-component':
      return dated;
    case 'property-definition':
      return { isMultiValued: false, ...withFacets(dated) };
    case 'property-group':
      return { ...dated, properties: mapValues(fieldsOf(document.properties), (each) => withFacets(fieldsOf(each))) };
    default:
      return { ...document, builtIn: document.builtIn ?? false };
  }
}

function withFacets(property: Fields): Fields {
  return { ...property, facets: { encrypted: OFF, mandatory: OFF, ...fieldsOf(property.facets) } };
}

function exportedBlueprint(blueprint: Fields, library: Library): Fields {
  const { id, name, description = '', status = 'PUBLISHED', ...rest } = blueprint;
  const all = componentsOf(blueprint);
  const components = all.map((each) => [each.name, { ...each.source, data: sortKeys(exportedData(each, library)) }]);
  const places = Object.fromEntries(all.map((each, index) => [each.name, `0,${index}`]));
  const layout = { ...places, ...fieldsOf(blueprint.layout) };
  return { id, name, description, status, ...rest, components: Object.fromEntries(components), layout };
}

function exportedData(component: Component, library: Library): Fields {
  if (!component.type.startsWith('Infrastructure.')) return component.data;
  const data = mapValues(component.data, (field, key) => {
    const isPlain = !isFields(field) || 'id' in field || 'label' in field;
    if (isPlain) return ALWAYS_FIXED.includes(key) && field !== null ? { fixed: field } : field;
    // No export has a default that stands alone.
    return Object.keys(field).join() === 'default' ? field.default : field;
  });
  return isMachine(component) ? exportedMachine(data, library) : data;
}

function exportedMachine(data: Fields, library: Library): Fields {
  const fixed = (key: string): unknown => fieldsOf(data[key]).fixed;
  const workflow = textOf(fieldsOf(fixed('provisioning_workflow')).id);
  const template = textOf(fieldsOf(fixed('source_machine')).label ?? fixed('source_machine_name'));
  const chosen = fieldsOf(data.reservation_policy);
  const policy = textOf(isFields(data.reservation_policy) ? (chosen.label ?? chosen.id) : data.reservation_policy);
  const rows = (key: string, defaults: (index: number) => Fields): Fields | false =>
    Array.isArray(data[key]) && {
      [key]: listOf(data[key]).map((row, index) => ({ ...defaults(index), ...fieldsOf(row) })),
    };
  return {
    ...MACHINE_DEFAULTS,
    ...data,
    ...rows('disks', (index) => ({ ...DISK_DEFAULTS, id: FIRST_DISK_ID + index, volumeId: index })),
    ...rows('nics', (index) => ({ ...NIC_DEFAULTS, id: index })),
    ...(policy && { reservation_policy: { id: policy, label: policy } }),
    ...(workflow && { provisioning_workflow: { fixed: { id: workflow, label: workflow } } }),
    ...(template && {
      source_machine: { fixed: { id: library.localId('template', template), label: template } },
      source_machine_name: data.source_machine_name ?? { fixed: template },
    }),
  };
}

function mapValues(fields: Fields, change: (value: unknown, key: string) => unknown): Fields {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, change(value, key)]));
}

function sortKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sortKeys);
  if (!isFields(value)) return value;
  const keys = Object.keys(value).sort();
  return Object.fromEntries(keys.map((key) => [key, sortKeys(value[key])]));
}
