import type { Path } from '../../core/changes.js';
import { groupBy, isRecord, type Json, type JsonObject, own } from '../../core/json.js';
import { refToId } from '../../core/ref.js';
import { normalText } from '../../core/text.js';
import {
  type EntityRef,
  type Entry,
  entriesOf,
  findEntry,
  itemsOf,
  type Literal,
  plainValue,
} from '../../vra/literals.js';
import type { Layout, Slot } from './layout.js';

/** Live literals that mean the same as something in a manifest, each with the manifest's way of saying it. */
export type Spellings = ReadonlyMap<Literal, Json | undefined>;

const AS_LIVE: Spellings = new Map();

/** The entry that fills a slot. Text under a familiar key that the type's schema lacks is a custom property. */
export function entryOf(slot: Slot, entries: readonly Entry[]): Entry | undefined {
  const entry = findEntry(entries, slot.keys);
  return entry?.value?.type === 'string' && !slot.field ? undefined : entry;
}

/** The part of a spec that `entries` hold. Computed and unknown entries are left out. */
export function decodeEntries(
  slots: readonly Slot[],
  entries: readonly Entry[],
  spellings = AS_LIVE,
): Json | undefined {
  let result: Json | undefined;
  for (const slot of slots) {
    const items = itemsOf(entryOf(slot, entries)?.value);
    const byId = namesakesIn(slot, items).map((ref) => [ref, refToId(ref.id)] as const);
    const spelt = byId.length > 0 ? new Map([...byId, ...spellings]) : spellings;
    const values = items.map((item) => decodeItem(slot, item, spelt)).filter((item) => item !== undefined);
    const value = (slot.many && values.length > 0 ? values : values[0]) ?? slot.fallback;
    if (value !== undefined) result = withPlain(result, slot.path, value);
  }
  return result;
}

export function decodeItem(slot: Slot, literal: Literal, spellings = AS_LIVE): Json | undefined {
  if (spellings.has(literal)) return spellings.get(literal);
  if (literal.type === 'complex') return decodeEntries(slot.slots ?? [], entriesOf(literal.values), spellings);
  if (literal.type === 'entityRef' && slot.managedClass) return refToId(literal.id);
  return plainValue(literal) ?? undefined;
}

/** The reference that tells an item of a list from the others. */
export function keyOf(slot: Slot, item: Literal): EntityRef | undefined {
  const key = slot.slots?.find((each) => each.identifies);
  const literal = key && item.type === 'complex' ? entryOf(key, entriesOf(item.values))?.value : item;
  return literal?.type === 'entityRef' ? literal : undefined;
}

/** The references in a list that share a label, and that only their ids can tell apart. */
export function namesakesIn(slot: Slot, items: readonly Literal[]): EntityRef[] {
  if (items.length < 2) return [];
  const refs = items.flatMap((item) => keyOf(slot, item) ?? []).filter(({ label }) => label);
  return [...groupBy(refs, ({ label }) => normalText(label ?? '')).values()].filter(({ length }) => length > 1).flat();
}

/** Custom properties are the text entries that are no field of the type. */
export function propertyEntries({ fields }: Layout, entries: readonly Entry[]): Entry[] {
  return entries.filter(({ key, value }) => value?.type === 'string' && !fields.some(({ id }) => id === key));
}

export function plainAt(value: Json | undefined, path: Path): Json | undefined {
  return path.reduce((inner, key) => (isRecord(inner) ? own(inner, key) : undefined), value);
}

function withPlain(base: Json | undefined, [key, ...rest]: Path, value: Json): Json {
  if (key === undefined) return value;
  const record: JsonObject = isRecord(base) ? base : {};
  return { ...record, [key]: withPlain(own(record, key), rest, value) };
}
