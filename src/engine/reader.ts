import { fieldName, repeatedItem } from '../core/changes.js';
import { VraformError } from '../core/errors.js';
import { groupBy, type JsonObject } from '../core/json.js';
import { normalize } from '../core/normal-form.js';
import type { Declared } from '../core/project.js';
import { normalText } from '../core/text.js';
import { type Kind, type Live, sameIdentity } from '../kinds/kind.js';
import type { VraClient } from '../vra/client.js';
import { explainFailure, hasStatus } from '../vra/errors.js';

/** Live objects in normal form. Each listing and each full read happens once per reader, so it is one point in time. */
export class Reader {
  readonly vra: VraClient;
  readonly #lists = new Map<Kind, Promise<Live[]>>();
  readonly #referable = new Map<Kind, Promise<Live[]>>();
  readonly #indexes = new Map<Kind, Promise<Map<string, Live[]>>>();
  readonly #completed = new Map<Live, Promise<Live>>();

  constructor(vra: VraClient) {
    this.vra = vra;
  }

  list(kind: Kind): Promise<Live[]> {
    return remembered(this.#lists, kind, async () => {
      const lives = await reading(kind, `list ${kind.name} objects`, kind.list(this.vra));
      return lives.map((live) => inNormalForm(kind, live));
    });
  }

  /** The objects that a reference can name. */
  referable(kind: Kind): Promise<Live[]> {
    return remembered(this.#referable, kind, async () => {
      try {
        return await this.list(kind);
      } catch (error) {
        if (!kind.listVisible || !hasStatus(error, 403)) throw error;
        const lives = await reading(kind, `list ${kind.name} objects`, kind.listVisible(this.vra));
        return lives.map((live) => inNormalForm(kind, live));
      }
    });
  }

  /** This tenant's live objects with one identity. */
  async named(kind: Kind, name: string, spec: JsonObject): Promise<Live[]> {
    const lives = kind.find
      ? (await reading(kind, `read ${kind.name}/${name}`, kind.find(this.vra, name, spec))).map((live) =>
          inNormalForm(kind, live),
        )
      : (await this.#byName(kind)).get(name);
    return lives?.filter((live) => !live.foreign && sameIdentity(kind, spec, live.spec)) ?? [];
  }

  /** A list row with all its fields. */
  complete(kind: Kind, live: Live): Promise<Live> {
    if (!live.shallow) return Promise.resolve(live);
    return remembered(this.#completed, live, async () => {
      const full = await this.read(kind, live.id, 'compare');
      if (full) return full;
      const hint = 'Someone is changing the appliance. Run the command again.';
      throw new VraformError('stale', `${kind.name}/${live.name} was listed and then vanished.`, { hint });
    });
  }

  /** Always a fresh read. */
  async read(kind: Kind, id: string, purpose: 'compare' | 'write'): Promise<Live | undefined> {
    try {
      const live = await reading(kind, `read ${kind.name} ${id}`, kind.read(this.vra, id, purpose));
      return live && inNormalForm(kind, live);
    } catch (error) {
      // A missing object is not known always to be a 404, so a listing has the last word.
      if (kind.find || !hasStatus(error, 200, 400, 500)) throw error;
      if ((await new Reader(this.vra).list(kind)).some((live) => live.id === id)) throw error;
      return undefined;
    }
  }

  /** Starts the reads that an object will need, while other manifests are still being parsed. */
  warmUp(kind: Kind, declared: Declared): void {
    if (kind.find) return;
    // A failure is remembered, and surfaces when the result is really needed.
    this.named(kind, declared.name, declared.spec)
      .then((lives) => Promise.all(lives.map((live) => this.complete(kind, live))))
      .catch(() => undefined);
  }

  #byName(kind: Kind): Promise<Map<string, Live[]>> {
    return remembered(this.#indexes, kind, async () => groupBy(await this.list(kind), (live) => live.name));
  }
}

/** Awaits a kind's read, and explains its failure. */
export async function reading<T>(kind: Kind, doing: string, read: Promise<T>): Promise<T> {
  try {
    return await read;
  } catch (error) {
    throw explainFailure(error, doing, kind.role);
  }
}

function remembered<K, V>(cache: Map<K, V>, key: K, make: () => V): V {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

function inNormalForm(kind: Kind, live: Live): Live {
  const spec = normalize(kind.schema, live.spec);
  const repeated = repeatedItem(kind.schema, spec);
  return {
    ...live,
    id: live.id.trim(),
    name: normalText(live.name ?? ''),
    spec,
    inexpressible: live.inexpressible ?? (repeated && `it has ${fieldName(kind.schema, repeated)} more than once`),
  };
}
