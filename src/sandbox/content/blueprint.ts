import { type Fields, fieldsOf, textOf, textsOf } from '../http/input.js';

export interface Component {
  readonly name: string;
  readonly type: string;
  readonly data: Fields;
  readonly source: Fields;
}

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

/** An import leaves out the property groups that do not exist, and does not say so. */
export function withGroupsOnly(blueprint: Fields, exists: (id: string) => boolean): Fields {
  const trim = (owner: Fields): Fields =>
    owner.propertyGroups ? { ...owner, propertyGroups: textsOf(owner.propertyGroups).filter(exists) } : owner;
  const components = componentsOf(blueprint).map(({ name, source }) => [name, trim(source)]);
  return { ...trim(blueprint), components: Object.fromEntries(components) };
}
