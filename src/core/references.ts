import type { TUnsafe } from '@sinclair/typebox';
import type { Path } from './changes.js';
import { compareText, isRecord, type Json, type JsonObject } from './json.js';
import { itemKey } from './normal-form.js';
import type { Ref } from './ref.js';
import { ref, type SchemaNode } from './schema.js';

/** A field that names another object. That one must exist or be declared, is written first, and cannot go while in use. */
export interface Reference {
  readonly kind: string;
  readonly path: Path;
  readonly ref: Ref;
  /** Narrows a name to the objects that fit here, and says which those are: "external". */
  readonly only?: { readonly what: string; fits(target: JsonObject): boolean };
  /** The user need not be able to list the target's kind, so one that leads nowhere is for the kind to judge. */
  readonly soft?: boolean;
}

type Narrowing = (spec: JsonObject) => Reference['only'];

// A symbol, so that validators and the editor schemas never see it.
const TARGET = Symbol('target');
type Node = SchemaNode & {
  readonly [TARGET]?: { readonly kind: string; readonly only?: Narrowing; readonly soft?: boolean };
};

/** The schema of a field that names an object of `kind`. It may stand in mappings and sets, at any depth. */
export function reference(kind: string, description: string, only?: Narrowing): TUnsafe<Ref> {
  return { ...ref(description), [TARGET]: { kind, only } };
}

export function softReference(kind: string, description: string): TUnsafe<Ref> {
  return { ...ref(description), [TARGET]: { kind, soft: true } };
}

export function ofType(type: string): Reference['only'] {
  return { what: type, fits: (target) => target.type === type };
}

const targets = new WeakMap<Node, readonly string[]>();

/** The kinds that a spec of this schema can reference. */
export function referableKinds(schema: Node): readonly string[] {
  const known = targets.get(schema);
  if (known) return known;
  const below = [...Object.values(schema.properties ?? {}), schema.items ?? []].flat();
  const kinds = schema[TARGET] ? [schema[TARGET].kind] : [...new Set(below.flatMap(referableKinds))];
  targets.set(schema, kinds);
  return kinds;
}

const fieldsWithReferences = new WeakMap<Node, [string, Node][]>();

/** The fields that can hold a reference. A reservation has few among many, and every spec is walked several times. */
function referringFields(schema: Node): [string, Node][] {
  const fields =
    fieldsWithReferences.get(schema) ??
    Object.entries(schema.properties ?? {}).filter(([, field]) => referableKinds(field).length > 0);
  fieldsWithReferences.set(schema, fields);
  return fields;
}

export function referencesIn(schema: SchemaNode, spec: JsonObject): Reference[] {
  const found: Reference[] = [];
  mapReferences(schema, spec, (each) => {
    found.push(each);
    return each.ref;
  });
  return found;
}

/** A copy of `spec` with each reference as `replace` gives it, and its sets sorted again. */
export function mapReferences(schema: SchemaNode, spec: JsonObject, replace: (found: Reference) => Ref): JsonObject {
  const visit = (node: Node, value: Json | undefined, path: Path): Json | undefined => {
    if (value === undefined || referableKinds(node).length === 0) return value;
    const target = node[TARGET];
    if (target)
      return replace({ kind: target.kind, soft: target.soft, path, ref: value as Ref, only: target.only?.(spec) });
    if (Array.isArray(value)) {
      const items = value.map((item) => visit(node.items ?? {}, item, [...path, itemKey(node, item)]) ?? item);
      return items.sort((a, b) => compareText(itemKey(node, a), itemKey(node, b)));
    }
    if (!isRecord(value)) return value;
    const copy = { ...value };
    for (const [key, field] of referringFields(node)) {
      if (copy[key] !== undefined) copy[key] = visit(field, copy[key], [...path, key]);
    }
    return copy;
  };
  return visit(schema, spec, []) as JsonObject;
}
