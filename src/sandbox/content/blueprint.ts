import { type Fields, fieldsOf, isFields, textOf, textsOf } from '../http/input.js';

export interface Component {
  readonly name: string;
  readonly type: string;
  readonly data: Fields;
  readonly source: Fields;
}

const MACHINE_DEFAULTS = { max_network_adapters: {}, max_volumes: {}, security_groups: [], security_tags: [] };
const FIRST_DISK_ID = 1_550_000_000_000;

export function componentsOf(blueprint: Fields): Component[] {
  return Object.entries(fieldsOf(blueprint.components)).map(([name, value]) => {
    const source = fieldsOf(value);
    return { name, type: textOf(source.type) ?? '', data: fieldsOf(source.data), source };
  });
}

export function isMachine({ type }: Component): boolean {
  return type.startsWith('Infrastructure.CatalogItem.Machine.');
}

export function blueprintErrors(blueprint: Fields): string[] {
  const components = componentsOf(blueprint);
  const errors = blueprint.status === 'DRAFT' ? ['A draft cannot be imported.'] : [];
  for (const { name, type, data, source } of components) {
    if (!type) errors.push(`The component ${name} has no type.`);
    const links = [...JSON.stringify(data).matchAll(/\$\{_resource~([^~}]+)/g)].map((match) => match[1]);
    for (const target of new Set([...textsOf(source.dependsOn), ...links])) {
      if (!components.some((other) => other.name === target)) {
        errors.push(`The component ${name} refers to the missing component ${target}.`);
      }
    }
    for (const [key, field] of Object.entries(data)) {
      const { min, max } = fieldsOf(field);
      if (typeof min === 'number' && typeof max === 'number' && min > max) {
        errors.push(`The minimum of ${name}.${key} is above its maximum.`);
      }
    }
  }
  return errors;
}

/** The blueprint as the server would write it out again: with its defaults, disk ids and sorted data. */
export function asExported(blueprint: Fields): Fields {
  const { id, name, description = '', ...rest } = blueprint;
  const components = componentsOf(blueprint).map((component) => {
    const data = isMachine(component) ? withMachineDefaults(component.data) : component.data;
    return [component.name, { ...component.source, data: sortKeys(data) }];
  });
  return { id, name, description, ...rest, components: Object.fromEntries(components) };
}

function withMachineDefaults(data: Fields): Fields {
  const withId = (disk: unknown, index: number): Fields => ({ id: FIRST_DISK_ID + index, ...fieldsOf(disk) });
  return { ...MACHINE_DEFAULTS, ...data, ...(Array.isArray(data.disks) && { disks: data.disks.map(withId) }) };
}

function sortKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sortKeys);
  if (!isFields(value)) return value;
  const keys = Object.keys(value).sort();
  return Object.fromEntries(keys.map((key) => [key, sortKeys(value[key])]));
}
