import type { Json } from '../../core/json.js';
import type { Tag, Tags, Wanted } from '../kind.js';
import { dig, entriesOf, parseContent, textsIn, walk } from './document.js';
import { BLUEPRINT, contentKey, idIn, SOFTWARE, typeOf } from './keys.js';
import { attachmentOf, type Spec } from './schema.js';

const TRAILING_UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const CATALOG_TYPES = [BLUEPRINT, 'xaas-blueprint'];

export function contentTag(key: string): Tag {
  return `content:${key}`;
}

/** The content that an item may use. Some of it need not exist: most properties have no definition. */
export function dependenciesOf(key: string, body: Json): string[] {
  const type = typeOf(key);
  const found = type.startsWith('xaas-') ? resourceTypesIn(body) : propertiesIn(body, 'properties');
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
  const catalogItems = items.flatMap(([key, text]) => (CATALOG_TYPES.includes(typeOf(key)) ? nameIn(text) : []));
  return {
    provides: [
      ...Object.keys(dependencies).map(contentTag),
      ...catalogItems.map((name): Tag => `catalog-item:${name}`),
    ],
    needs: [...wanted].filter((key) => !Object.hasOwn(dependencies, key)).map(contentTag),
  };
}

/** Canonical text has one top-level `name`, so the rest need not be parsed. */
function nameIn(canonical: string): string[] {
  const name = dig(parseContent(/^name:.*(\n( .*)?$)*/m.exec(canonical)?.[0] ?? '').body, 'name');
  return typeof name === 'string' ? [name] : [];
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
function resourceTypesIn(body: Json): string[] {
  const found: string[] = [];
  walk(body, (value, path) => {
    const id = path.at(-1) === 'resourceType' ? idIn(value) : undefined;
    if (id) found.push(contentKey('xaas-resource-type', id), contentKey('xaas-resource-mapping', id));
  });
  return found;
}
