import { type Alias, isAlias, isMap, isScalar, isSeq, type Node, type Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import { VraformError } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import { isSet } from '../../core/normal-form.js';
import { childSchema, type SchemaNode } from '../../core/schema.js';
import { normalText, quote } from '../../core/text.js';
import {
  aliasTargets,
  type DataPath,
  isMergeKey,
  keyText,
  NESTED_TOO_DEEPLY,
  startOf,
  TOO_MANY_ALIASES,
  trailOf,
} from '../../core/yaml-nodes.js';
import { metadataSchema } from '../schema/formats.js';
import { coerce, guessType, setItems, withoutEmpty } from './coerce.js';
import { MissingKey, type Omission, type Variables } from './variables.js';

export interface Fault {
  readonly message: string;
  readonly hint?: string;
  readonly offset: number;
  /** The value that could not be read. Empty when that goes for the whole document. */
  readonly path: DataPath;
  readonly omission?: Omission;
}

export interface Reading {
  readonly value: Json;
  readonly faults: readonly Fault[];
}

const NULL = /^(~|null|Null|NULL|)$/;
const STANDARD_TAG = /^(!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq))$/;

/** A document's value, with each scalar read as the type that the schema wants there. */
export function readValue(root: Node | null, schema: SchemaNode, variables?: Variables): Reading {
  return readNode(root, root, schema, variables);
}

/** The free-form value at a path that the document has. */
export function readPart(root: Node | null, path: DataPath, variables?: Variables): Reading {
  return readNode(root, trailOf(root, path).at(-1)?.node, {}, variables);
}

function readNode(root: Node | null, node: unknown, schema: SchemaNode, variables: Variables | undefined): Reading {
  const reader = new ValueReader(root, variables);
  try {
    return { value: reader.read(node, schema, false), faults: reader.faults };
  } catch (error) {
    if (!(error instanceof VraformError || error instanceof RangeError)) throw error;
    const message = error instanceof VraformError ? error.message : NESTED_TOO_DEEPLY;
    return { value: null, faults: [{ message, hint: 'Write it out more simply.', offset: startOf(root), path: [] }] };
  }
}

class ValueReader {
  readonly faults: Fault[] = [];
  readonly #root: Node | null;
  readonly #variables: Variables | undefined;
  readonly #path: (string | number)[] = [];
  #depth = 0;
  #expanded = 0;

  constructor(root: Node | null, variables: Variables | undefined) {
    this.#root = root;
    this.#variables = variables;
  }

  read(node: unknown, schema: SchemaNode, inAlias: boolean): Json {
    if (inAlias && ++this.#expanded > LIMITS.aliasExpansionNodes) throw new VraformError('invalid', TOO_MANY_ALIASES);
    // The lists are read once for the manifest, and not again for each of its objects.
    if (schema === metadataSchema.properties.forEach) return null;
    if (isAlias(node)) return this.#alias(node, schema);
    if (!isScalar(node) && !isMap(node) && !isSeq(node)) return null;
    if (node.tag && !STANDARD_TAG.test(node.tag)) {
      return this.#fault(node, 'A value that starts with ! is a YAML tag, and vraform has none.', 'Put it in quotes.');
    }
    if (isScalar(node)) return this.#scalar(node, schema);
    if (++this.#depth > LIMITS.nestingDepth) throw new VraformError('invalid', NESTED_TOO_DEEPLY);
    const value = isMap(node)
      ? withoutEmpty(schema, this.#entries(node, schema, inAlias))
      : this.#items(node, schema, inAlias);
    this.#depth--;
    return value;
  }

  #child(node: unknown, step: string | number, schema: SchemaNode, inAlias: boolean): Json {
    this.#path.push(step);
    const value = this.read(node, schema, inAlias);
    this.#path.pop();
    return value;
  }

  /** A null from an entry leaves an item out, as it does a field. */
  #items({ items }: YAMLSeq, schema: SchemaNode, inAlias: boolean): Json[] {
    const known = this.faults.length;
    const values = items.flatMap((item, index) => {
      const text = isScalar(item) ? (item.source ?? '') : '';
      const isFromEntry = !!this.#variables?.entriesAppearIn(text);
      // A cell of a table may list several items.
      const isList = isSet(schema) && isFromEntry && this.#variables?.notationOf(text) === 'table';
      const value = this.#child(item, index, isList ? schema : childSchema(schema, String(index)), inAlias);
      return value === null && isFromEntry ? [] : [value];
    });
    const result = isSet(schema) ? setItems(values, schema) : values;
    // A fault knows its item by position. Once items have moved, it can only stand for the whole list.
    if (values.length !== items.length || (isSet(schema) && values.some(Array.isArray))) {
      this.faults.push(...this.faults.splice(known).map((fault) => ({ ...fault, path: [...this.#path] })));
    }
    return result;
  }

  #entries(map: YAMLMap, schema: SchemaNode, inAlias: boolean): Map<string, Json | undefined> {
    const entries = new Map<string, Json | undefined>();
    const merged: JsonObject[] = [];
    for (const { key, value } of map.items) {
      if (isMergeKey(key)) {
        const sources = (isSeq(value) ? value.items : [value]).map((source) => this.read(source, schema, inAlias));
        if (!sources.every(isRecord)) this.#fault(key, '<< merges mappings only.', 'Write it as <<: *anchor.');
        merged.push(...sources.filter(isRecord));
      } else if (!isScalar(key)) {
        this.#fault(key ?? map, 'A key must be plain text.', 'If this is a value in braces, put it in quotes.');
      } else if (entries.has(keyText(key))) {
        const hint = 'Keep one. If a second manifest starts here, put a line with --- before it.';
        this.#fault(key, `The key ${quote(keyText(key))} appears twice in one mapping.`, hint, keyText(key));
      } else entries.set(keyText(key), this.#child(value, keyText(key), childSchema(schema, keyText(key)), inAlias));
    }
    for (const [key, value] of merged.flatMap(Object.entries)) if (!entries.has(key)) entries.set(key, value);
    return entries;
  }

  #alias(alias: Alias, schema: SchemaNode): Json {
    const target = aliasTargets(this.#root).get(alias);
    if (target) return this.read(target, schema, true);
    const hint = 'An anchor reaches only to the next ---. If this is text that starts with *, put it in quotes.';
    return this.#fault(alias, 'This alias has no anchor before it.', hint);
  }

  #scalar(node: Scalar, schema: SchemaNode): Json {
    const text = normalText(node.source ?? '');
    const isPlain = node.type === 'PLAIN' && !node.tag?.endsWith(':str');
    if (isPlain && NULL.test(text)) return null;
    if (!this.#variables?.appearIn(text)) return coerce(isPlain ? guessType(text) : text, schema);
    try {
      return coerce(this.#variables.expand(text), schema, this.#variables.notationOf(text));
    } catch (error) {
      if (!(error instanceof VraformError)) throw error;
      const { message, hint } = error;
      const omission = error instanceof MissingKey ? error.omission : undefined;
      this.faults.push({ message, hint, omission, offset: startOf(node), path: [...this.#path] });
      return null;
    }
  }

  #fault(node: unknown, message: string, hint?: string, ...below: string[]): null {
    this.faults.push({ message, hint, offset: startOf(node), path: [...this.#path, ...below] });
    return null;
  }
}
