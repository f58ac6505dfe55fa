// A field marked `x-as-is` is managed only where a manifest gives it. A live spec holds it all the same, so that
// `import` can write it and an undo can bring it back after a delete.
import { isRecord, type Json, type JsonObject, own } from './json.js';
import { itemKey } from './normal-form.js';
import type { SchemaNode } from './schema.js';

/** `live` without the as-is fields that `wanted` leaves out. A list item that `wanted` removes stays whole. */
export function withoutUnmanaged(schema: SchemaNode, live: JsonObject, wanted: JsonObject): JsonObject {
  return settle(schema, live, wanted, undefined, true) as JsonObject;
}

/**
 * `live` with each as-is field that a step does not set as the step found it. A change of such a field therefore
 * makes no plan stale, and a plan that was saved before the field existed still fits.
 */
export function withUnmanagedAsPlanned(
  schema: SchemaNode,
  live: JsonObject,
  step: { readonly before?: JsonObject; readonly after?: JsonObject },
): JsonObject {
  return settle(schema, live, step.after, step.before, false) as JsonObject;
}

type Part = Json | undefined;

function settle(schema: SchemaNode, live: Part, wanted: Part, fallback: Part, keepsRemovedItems: boolean): Part {
  if (schema['x-as-is']) return wanted === undefined ? fallback : live;
  if (!holdsAsIs(schema)) return live;
  const { items, properties = {} } = schema;
  if (items && Array.isArray(live)) {
    const [wantedItems, fallbackItems] = [wanted, fallback].map(
      (list) => new Map((Array.isArray(list) ? list : []).map((item) => [itemKey(schema, item), item])),
    );
    return live.map((item) => {
      const key = itemKey(schema, item);
      if (keepsRemovedItems && !wantedItems?.has(key)) return item;
      return settle(items, item, wantedItems?.get(key), fallbackItems?.get(key), keepsRemovedItems) ?? item;
    });
  }
  if (!isRecord(live)) return live;
  const settled = { ...live };
  for (const [key, field] of Object.entries(properties)) {
    const fieldOf = (part: Part): Part => (isRecord(part) ? own(part, key) : undefined);
    const value = settle(field, fieldOf(live), fieldOf(wanted), fieldOf(fallback), keepsRemovedItems);
    if (value === undefined) delete settled[key];
    else settled[key] = value;
  }
  return settled;
}

const answers = new WeakMap<SchemaNode, boolean>();

function holdsAsIs(schema: SchemaNode): boolean {
  const children = (): SchemaNode[] => (schema.items ? [schema.items] : Object.values(schema.properties ?? {}));
  const answer = answers.get(schema) ?? schema['x-as-is'] ?? children().some(holdsAsIs);
  answers.set(schema, answer);
  return answer;
}
