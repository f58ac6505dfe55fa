import type { Json } from '../../../core/json.js';
import type { FieldChange } from '../../../core/plan.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import type { Tag, Tags, Wanted } from '../../kind.js';
import {
  BLUEPRINT,
  contentKey,
  dig,
  entriesOf,
  idIn,
  idOf,
  parseContent,
  SOFTWARE,
  textsIn,
  typeOf,
  walk,
} from '../format/item.js';
import { attachmentOf, type Spec } from '../schema.js';
import { blueprintTexts } from './mentions.js';

const TRAILING_UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const CATALOG_TYPES = [BLUEPRINT, 'xaas-blueprint'];

export function contentTag(key: string): Tag {
  return `content:${key}`;
}

export function blueprintTag(id: string): Tag {
  return contentTag(contentKey(BLUEPRINT, id));
}

export function componentTag(blueprintId: string, component: string): Tag {
  return `component:${blueprintId}~${component}`;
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
  const components = items.flatMap(([key, text]) => (typeOf(key) === BLUEPRINT ? componentTags(idOf(key), text) : []));
  return {
    provides: [...Object.keys(dependencies).map(contentTag), ...catalogItems, ...actions, ...components],
    needs: [...wanted].filter((key) => !Object.hasOwn(dependencies, key)).map(contentTag),
    texts: blueprintTexts({ spec, attachment }),
  };
}

/** The names of the blueprints that these changes import again. */
export function overwrittenBlueprints(changes: readonly FieldChange[]): string[] {
  return changes.flatMap(({ path: [field, key = ''], before, after }) => {
    const isBlueprint = field === 'items' && CATALOG_TYPES.includes(typeOf(key));
    const name = isBlueprint && before && typeof after === 'string' && nameIn(after);
    return typeof name === 'string' ? name : [];
  });
}

/** The blueprints to which these changes give another name, and their catalog items with them. */
export function renames(changes: readonly FieldChange[]): { from: string; to: string }[] {
  return changes.flatMap(({ path: [field, key = ''], before, after }) => {
    if (field !== 'items' || !CATALOG_TYPES.includes(typeOf(key))) return [];
    const [from, to] = [before, after].map((text) => (typeof text === 'string' ? nameIn(text) : undefined));
    return typeof from === 'string' && typeof to === 'string' && from !== to ? [{ from, to }] : [];
  });
}

function catalogTag(canonical: string): Tag[] {
  const name = nameIn(canonical);
  return typeof name === 'string' ? [`blueprint:${name}`, `catalog-item:${name}`] : [];
}

/** In canonical text, the ids of the components are the keys at an indent of two, so the rest need not be parsed. */
function componentTags(blueprintId: string, canonical: string): Tag[] {
  const components = /^components:(\n( .*)?$)*/m.exec(canonical)?.[0] ?? '';
  return [...components.matchAll(/^ {2}["']?([^\s"'].*?)["']?:(?: |$)/gm)].map(([, id = '']) =>
    componentTag(blueprintId, id),
  );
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
