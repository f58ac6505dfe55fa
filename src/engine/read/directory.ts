import { withoutUnmanaged } from '../../core/as-is.js';
import type { Path } from '../../core/changes.js';
import { type JsonObject, sameJson } from '../../core/json.js';
import { refText } from '../../core/ref.js';
import { mapReferences, type Reference, referencesIn } from '../../core/references.js';
import { nearestHint, quote } from '../../core/text.js';
import type { Kind, Problem, Tags, Wanted } from '../../kinds/kind.js';

/** An object that a reference can point to. */
export interface Entry {
  readonly kind: string;
  /** Undefined until the object is created. */
  readonly id: string | undefined;
  /** The name that it has once the plan is applied. */
  readonly name: string;
  readonly spec: JsonObject;
  readonly address: string;
  /** It has a successor, which has taken over its name. A reference finds it only by its id. */
  readonly replaced?: boolean;
}

/** Translates between the names in manifests and the ids on the server, as things will stand after the plan. */
export class Directory {
  readonly #byName = new Map<string, Entry[]>();
  readonly #byId = new Map<string, Entry>();

  /** Adds the entry, and drops any entry with the same id. For a replaced object, pass the old id as `formerId`. */
  add(entry: Entry, formerId = entry.id): void {
    const former = this.#byId.get(`${entry.kind}/${formerId}`);
    if (former) {
      const namesakes = this.#namesakes(former.kind, former.name);
      namesakes.splice(namesakes.indexOf(former), 1);
      this.#byId.delete(`${former.kind}/${former.id}`);
    }
    this.#byName.set(`${entry.kind}/${entry.name}`, [...this.#namesakes(entry.kind, entry.name), entry]);
    if (entry.id !== undefined) this.#byId.set(`${entry.kind}/${entry.id}`, entry);
  }

  /** The one object that a reference means, if there is exactly one. */
  resolve(reference: Reference): Entry | undefined {
    const entries = this.#candidates(reference);
    return entries.length === 1 ? entries[0] : undefined;
  }

  /** Why `resolve` found no single object. */
  explain(reference: Reference): Problem {
    const { kind, ref, only, path } = reference;
    const what = `${kind} ${quote(refText(ref))}${only ? ` (${only.what})` : ''}`;
    const entries = this.#candidates(reference);
    if (entries.length > 1) {
      const ids = entries.map((entry) => entry.id ?? '(not yet created)').join(', ');
      return {
        severity: 'error',
        path,
        message: `${what} is ambiguous: ids ${ids}.`,
        hint: 'Choose one with { id: ... }.',
      };
    }
    const valid = [...this.#byName.values()].flat().filter((entry) => entry.kind === kind && fits(reference, entry));
    const names = valid.map((entry) => entry.name);
    const hint = nearestHint(refText(ref), names);
    return {
      severity: 'error',
      path,
      message: `${what} is not declared, and not among the live ones that this user can see.`,
      hint,
    };
  }

  /**
   * A live spec with its ids turned into names. An id stays if the name is ambiguous, or if `wanted` uses that id. This
   * also drops the fields that `wanted` does not manage, since list items can be paired only once they have names.
   */
  withNames(kind: Kind, spec: JsonObject, wanted?: JsonObject): JsonObject {
    const chosenById = new Set(referencesIn(kind.schema, wanted ?? {}).flatMap(placeOfId));
    const named = mapReferences(kind.schema, spec, (reference) => {
      const entry = placeOfId(reference).some((place) => !chosenById.has(place)) ? this.resolve(reference) : undefined;
      return entry && this.resolve({ ...reference, ref: entry.name }) === entry ? entry.name : reference.ref;
    });
    return wanted ? withoutUnmanaged(kind.schema, named, wanted) : named;
  }

  /** What an object provides and needs, the same whether its manifest writes names or ids. */
  tagsOf(kind: Kind, object: Wanted<JsonObject>): Tags {
    return kind.dependencies?.tags?.({ ...object, spec: this.withNames(kind, object.spec) }) ?? {};
  }

  /** The object that the field at `path` references. */
  entryAt(kind: Kind, spec: JsonObject, path: Path): Entry | undefined {
    const reference = referencesIn(kind.schema, spec).find((each) => sameJson([...each.path], [...path]));
    return reference && this.resolve(reference);
  }

  #candidates(reference: Reference): Entry[] {
    const { kind, ref } = reference;
    if (typeof ref === 'string')
      return this.#namesakes(kind, ref).filter((entry) => !entry.replaced && fits(reference, entry));
    const entry = this.#byId.get(`${kind}/${ref.id}`);
    return entry ? [entry] : [];
  }

  #namesakes(kind: string, name: string): Entry[] {
    return this.#byName.get(`${kind}/${name}`) ?? [];
  }
}

function fits({ only }: Reference, entry: Entry): boolean {
  return only?.fits(entry.spec) ?? true;
}

/**
 * A key for "this field references this id". It leaves out the middle of the path, because an item of a set may be
 * `services[Linux]` in the manifest and `services[id:42]` in the live spec.
 */
function placeOfId({ path, ref }: Reference): string[] {
  return typeof ref === 'string' ? [] : [`${path[0]}/${path.length > 2 ? path.at(-1) : ''}/${ref.id}`];
}
