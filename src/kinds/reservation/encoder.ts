import type { Path } from '../../core/changes.js';
import { isRecord, type Json, sameJson } from '../../core/json.js';
import { type Ref, refId, refName, refText } from '../../core/ref.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import { facetOf } from '../../vra/form-schema.js';
import {
  type Complex,
  type EntityRef,
  type Entry,
  entriesOf,
  itemsOf,
  type Literal,
  plainValue,
  withEntry,
} from '../../vra/literals.js';
import { choose, isNamedBy, sameId } from '../inventory.js';
import type { Problem } from '../kind.js';
import { decodeItem, entryOf, keyOf, namesakesIn, plainAt } from './decoder.js';
import { dependenciesOf, type Slot } from './layout.js';
import { asPrimitive, asRef, elementTypeOf, newComplex, spellingFor } from './values.js';

const FABRIC_HINT =
  'If the name is right, it is likely in no fabric group that this user administers. Fabric groups have no API: an IaaS administrator sets them up in the console.';

/** Undefined when the appliance will not list the field's values. */
export type LookUp = (field: string, dependencies: readonly Entry[]) => Promise<Literal[] | undefined>;

/** Where in the spec and in the body a value is being written. */
interface Place {
  readonly path: Path;
  /** The entries on which the value's permissible values depend. */
  readonly dependencies: readonly Entry[];
  /** The compute resource changed, so a live name may now mean another object. */
  readonly moved: boolean;
  readonly parent?: Complex;
}

/**
 * Writes a spec onto `extensionData`. A live literal that already says what is wanted is kept as the same object, with
 * no look-up. So encoding an unchanged spec changes nothing and asks nothing, and an edit touches only its own entry.
 */
export class Encoder {
  readonly problems: Problem[] = [];
  /** Filled with the live literals that were kept. */
  readonly spellings = new Map<Literal, Json | undefined>();
  readonly #lookUp: LookUp;

  constructor(lookUp: LookUp) {
    this.#lookUp = lookUp;
  }

  /** `isNew`: the entries are a template or empty, so that values at their default are written out too. */
  async entries(
    slots: readonly Slot[],
    live: readonly Entry[],
    wanted: Json,
    isNew: boolean,
    place: Place = { path: [], dependencies: [], moved: false },
  ): Promise<readonly Entry[]> {
    let entries = live;
    let { moved, dependencies: inherited } = place;
    for (const slot of slots) {
      const entry = entryOf(slot, entries);
      const value = plainAt(wanted, slot.path);
      const path = [...place.path, ...slot.path];
      if (slot.identifies) {
        inherited = entry ? [...inherited, entry] : inherited;
        continue;
      }
      if (!entry) {
        const writesDefault = isNew && slot.shape !== 'complex' && (slot.field ?? place.parent) !== undefined;
        if (value === undefined || (value === slot.fallback && !writesDefault)) continue;
        if (!slot.field && !place.parent) {
          this.#report(path, `This reservation type has no ${path.join('.')}.`, 'Remove it, or correct the type.');
          continue;
        }
      }
      const siblings = entries.filter(({ key }) => dependenciesOf(slot).includes(key));
      const here = { path, moved, dependencies: [...new Set([...inherited, ...siblings])] };
      const literal = await this.#literal(slot, entry?.value ?? undefined, value, here);
      if (literal === (entry?.value ?? undefined)) continue;
      entries = withEntry(entries, entry?.key ?? spellingFor(slot, place.parent), literal);
      moved ||= slot.keys[0] === 'computeResource';
    }
    return entries;
  }

  async #literal(
    slot: Slot,
    live: Literal | undefined,
    wanted: Json | undefined,
    place: Place,
  ): Promise<Literal | undefined> {
    const liveItems = itemsOf(live);
    if (wanted === undefined) return liveItems.every((item) => this.#saysNothing(slot, item)) ? live : undefined;
    if (!live && wanted === slot.fallback && slot.shape === 'complex') return live;
    if (Array.isArray(wanted) !== Boolean(slot.many)) {
      this.#report(place.path, `${place.path.join('.')} takes ${slot.many ? 'a list' : 'one value, not a list'}.`);
      return live;
    }
    if (!Array.isArray(wanted)) return (await this.#item(slot, liveItems, wanted, place)) ?? live;

    const items: Literal[] = [];
    for (const value of wanted) {
      const item = await this.#item(slot, liveItems, value, place);
      if (item && items.some((other) => sameObject(slot, other, item))) {
        this.#report(place.path, `${place.path.join('.')} lists one object twice, under two spellings.`, 'Keep one.');
      } else if (item) items.push(item);
    }
    this.#checkNamesakes(slot, items, wanted, place);
    // Live items keep their order, and new ones follow.
    const position = (item: Literal): number => {
      const index = liveItems.findIndex((each) => sameObject(slot, each, item));
      return index < 0 ? liveItems.length : index;
    };
    items.sort((a, b) => position(a) - position(b));
    if (items.length === liveItems.length && items.every((item, index) => item === liveItems[index])) return live;
    return { ...(live?.type === 'multiple' ? live : { type: 'multiple', elementTypeId: elementTypeOf(slot) }), items };
  }

  /** A name that fits only one live item would fit two once a second item of that name is added. */
  #checkNamesakes(slot: Slot, items: readonly Literal[], wanted: readonly Json[], { path }: Place): void {
    const keyPath = slot.slots?.find((each) => each.identifies)?.path ?? [];
    for (const name of wanted.map((value) => plainAt(value, keyPath)).filter((ref) => typeof ref === 'string')) {
      const ids = namesakesIn(slot, items).flatMap((ref) => (isNamedBy(ref, name) ? [ref.id] : []));
      if (ids.length === 0) continue;
      const hint = `Write each as { id: ... }: ${ids.join(', ')}.`;
      this.#report([...path, name], `${quote(name)} would fit more than one of ${path.join('.')}.`, hint);
    }
  }

  /** The server may fill an omitted field with its zero or its default. Removing that would be an endless diff. */
  #saysNothing(slot: Slot, literal: Literal): boolean {
    const value = decodeItem(slot, literal);
    const standard = slot.field && facetOf(slot.field, 'defaultValue');
    if (value && !sameJson(value, standard)) return false;
    this.spellings.set(literal, undefined);
    return true;
  }

  #item(slot: Slot, live: readonly Literal[], wanted: Json, place: Place): Promise<Literal | undefined> {
    if (slot.shape === 'complex')
      return this.#complex(
        slot,
        live.filter((item) => item.type === 'complex'),
        wanted,
        place,
      );
    if (slot.shape !== 'entityRef') return this.#primitive(slot, live, wanted, place);
    const refs = live.filter((item) => item.type === 'entityRef');
    return this.#reference(slot, refs, wanted, place, async () => {
      const options = await this.#options(slot, place);
      return options?.filter((option) => option.type === 'entityRef');
    });
  }

  async #primitive(slot: Slot, live: readonly Literal[], wanted: Json, place: Place): Promise<Literal | undefined> {
    const literal = asPrimitive(slot, wanted);
    if (!literal) return this.#report(place.path, `${place.path.join('.')} takes a value of type ${slot.shape}.`);
    const isSame = (other: Literal): boolean => normalText(String(plainValue(other))) === String(literal.value);
    const kept = live.find(isSame);
    if (kept) return this.#keep(kept, wanted);
    const options = slot.field?.permissibleValues?.customAllowed ? undefined : await this.#options(slot, place);
    if (!options?.length || options.some(isSame)) return literal;
    const valid = options.map((option) => String(plainValue(option)));
    const given = String(literal.value);
    return this.#report(
      place.path,
      `${quote(given)} is not a value of ${place.path.join('.')}.`,
      nearestHint(given, valid),
    );
  }

  async #reference(
    slot: Slot,
    live: readonly EntityRef[],
    wanted: Json | undefined,
    place: Place,
    options: () => Promise<EntityRef[] | undefined>,
  ): Promise<EntityRef | undefined> {
    const ref = asRef(wanted);
    if (ref === undefined) return this.#report(place.path, `${place.path.join('.')} takes a name or { id: ... }.`);
    if (slot.managedClass) return managedReference(slot, live, ref);
    const loosely = slot.keys[0] === 'computeResource';
    const named = place.moved ? [] : live.filter((literal) => isNamedBy(literal, ref, loosely));
    if (named.length === 1 && named[0]) return this.#keep(named[0], wanted);

    const offered = await options();
    if (!offered?.length && typeof ref !== 'string')
      return { type: 'entityRef', classId: slot.field?.dataType.classId, id: ref.id };
    const compute = place.dependencies.find(({ key }) => key === 'computeResource')?.value;
    // A compute resource that is itself unknown has been reported, and nothing can be looked up on it.
    if (!offered && this.problems.length > 0) return undefined;
    const what = `${describe(slot)}${compute ? ` on ${plainValue(compute)}` : ''}`;
    if (!offered) {
      const message = `The appliance gives no list in which to find the ${what} named ${quote(refText(ref))}.`;
      return this.#report(place.path, message, 'Write it as { id: ... }.');
    }
    const chosen = choose(offered, ref, what, loosely);
    if ('severity' in chosen) {
      const isMissingCompute = loosely && !offered.some((option) => isNamedBy(option, ref, loosely));
      return this.#report(place.path, chosen.message, isMissingCompute ? `${chosen.hint} ${FABRIC_HINT}` : chosen.hint);
    }
    const same = live.find((literal) => sameId(literal.id, chosen.id));
    return same ? this.#keep(same, wanted) : chosen;
  }

  async #complex(slot: Slot, live: readonly Complex[], wanted: Json, place: Place): Promise<Complex | undefined> {
    const slots = slot.slots ?? [];
    const unknown = isRecord(wanted)
      ? Object.keys(wanted).find((key) => !slots.some(({ path }) => path[0] === key))
      : undefined;
    if (unknown !== undefined || (!isRecord(wanted) && slots[0]?.path.length !== 0)) {
      const valid = slots.map(({ path }) => path.join('.')).join(', ');
      return this.#report(place.path, `${place.path.join('.')} takes an object with the fields ${valid}.`);
    }
    const key = slots.find((each) => each.identifies);
    const name = key && asRef(plainAt(wanted, key.path));
    const here = { ...place, path: name && slot.many ? [...place.path, refText(name)] : place.path };
    const base = key
      ? await this.#identified(slot, key, live, wanted, here)
      : await this.#anonymous(slot, live, wanted, here);
    if (!base) return undefined;
    const before = entriesOf(base.values);
    const entries = await this.entries(slots, before, wanted, !live.includes(base), { ...here, parent: base });
    return entries === before ? base : { ...base, values: { ...base.values, entries: [...entries] } };
  }

  /** The live item with the wanted key, or else the server's template for it. */
  async #identified(
    slot: Slot,
    key: Slot,
    live: readonly Complex[],
    wanted: Json,
    place: Place,
  ): Promise<Complex | undefined> {
    let templates: Complex[] = [];
    const keyPlace = { ...place, path: [...place.path, ...key.path] };
    const chosen = await this.#reference(
      key,
      live.flatMap((item) => keyOf(slot, item) ?? []),
      plainAt(wanted, key.path),
      keyPlace,
      async () => {
        const options = await this.#options(slot, place);
        templates = (options ?? []).filter((option) => option.type === 'complex');
        return options && templates.flatMap((template) => keyOf(slot, template) ?? []);
      },
    );
    if (!chosen) return undefined;
    const found = [...live, ...templates].find((item) => keyOf(slot, item) === chosen);
    const blank = newComplex(slot);
    return found ?? { ...blank, values: { entries: [{ key: spellingFor(key, blank), value: chosen }] } };
  }

  async #anonymous(slot: Slot, live: readonly Complex[], wanted: Json, place: Place): Promise<Complex> {
    const kept = slot.many ? live.find((item) => sameJson(decodeItem(slot, item), wanted)) : live[0];
    if (kept && !place.moved) return kept;
    const [template] = slot.many ? [] : ((await this.#options(slot, place)) ?? []);
    return template?.type === 'complex' ? template : (kept ?? newComplex(slot));
  }

  /** Undefined when the server offers no list, or a value that the list depends on is missing. */
  async #options(slot: Slot, { dependencies }: Place): Promise<Literal[] | undefined> {
    const { field } = slot;
    if (!field?.permissibleValues) return undefined;
    const { values } = field.permissibleValues;
    if (values) return values.map(({ underlyingValue }) => underlyingValue);
    const lacksCompute = !dependencies.some(({ key }) => key === 'computeResource');
    if (dependenciesOf(slot).includes('computeResource') && lacksCompute) return undefined;
    return this.#lookUp(field.id, dependencies);
  }

  #keep<T extends Literal>(literal: T, spelling: Json | undefined): T {
    this.spellings.set(literal, spelling);
    return literal;
  }

  #report(path: Path, message: string, hint?: string): undefined {
    this.problems.push({ severity: 'error', path, message, hint });
    return undefined;
  }
}

/** When planning, the reference is still a name, and the engine compares it. For a write it is bound to an id. */
function managedReference(slot: Slot, live: readonly EntityRef[], ref: Ref): EntityRef {
  const id = refId(ref);
  const kept = live.find((literal) => id === undefined || sameId(literal.id, id));
  return (
    kept ?? { type: 'entityRef', componentId: null, classId: slot.managedClass, id: id ?? '', label: refName(ref) }
  );
}

function sameObject(slot: Slot, a: Literal, b: Literal): boolean {
  const [keyA, keyB] = [keyOf(slot, a), keyOf(slot, b)];
  return keyA && keyB ? sameId(keyA.id, keyB.id) : a === b;
}

/** "storagePath" reads as "storage path". */
function describe({ keys }: Slot): string {
  return (keys[0] ?? '')
    .replace(/^(vCNS|VPC)/, (prefix) => (prefix === 'VPC' ? 'VPC ' : 'NSX '))
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/\b[A-Z][a-z]+/g, (word) => word.toLowerCase())
    .replace(/s$/, '');
}
