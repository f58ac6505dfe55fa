import { setImmediate as breathe } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { fieldName, repeatedItem } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { groupBy, type JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { Desired } from '../../core/project.js';
import { normalText } from '../../core/text.js';
import { type Kind, type Live, sameIdentity } from '../../kinds/kind.js';
import type { Freshness } from '../../vra/cache.js';
import type { VraClient } from '../../vra/client.js';
import { hasStatus, isUnavailable, noneIfMissing } from '../../vra/errors.js';
import { observe, reading, type View } from './observe.js';

/** Reads live objects in normal form. It reuses any listing or read of this run that is fresh enough. */
export class Reader {
  readonly vra: VraClient;
  readonly #freshness: Freshness;
  // Single reads wait in their own queues. A thousand in the client's queue would delay a look-up that they all need.
  readonly #completing: LimitFunction;
  readonly #viewing: LimitFunction;
  readonly #turns = pLimit(1);

  constructor(vra: VraClient, freshness: Freshness) {
    this.vra = vra;
    this.#freshness = freshness;
    this.#completing = pLimit(vra.parallelism);
    this.#viewing = pLimit(vra.parallelism);
  }

  /** A reader that reuses nothing which was read before this call. */
  afresh(): Reader {
    return new Reader(this.vra, this.vra.cache.now());
  }

  list(kind: Kind): Promise<Live[]> {
    return this.shared(`list/${kind.name}`, async () => {
      const lives = await this.#reading(kind, `list ${kind.name} objects`, kind.api.list(this.vra));
      return lives.map((live) => inNormalForm(kind, live));
    });
  }

  /** The objects that a reference can name. */
  referable(kind: Kind): Promise<Live[]> {
    return this.shared(`referable/${kind.name}`, async () => {
      try {
        return await this.list(kind);
      } catch (error) {
        if (!kind.api.listVisible || !isUnavailable(error)) throw error;
        const lives = await this.#reading(kind, `list ${kind.name} objects`, kind.api.listVisible(this.vra));
        return lives.map((live) => inNormalForm(kind, live));
      }
    });
  }

  /** This tenant's live objects with one identity. */
  async named(kind: Kind, name: string, spec: JsonObject): Promise<Live[]> {
    const lives = kind.api.find
      ? (await this.#reading(kind, `read ${kind.name}/${name}`, kind.api.find(this.vra, name, spec))).map((live) =>
          inNormalForm(kind, live),
        )
      : (await this.#byName(kind)).get(name);
    return lives?.filter((live) => !live.foreign && sameIdentity(kind, spec, live.spec)) ?? [];
  }

  /** The live objects that may stand for these manifests, and with `whole` all others of the kind too. */
  async candidates(kind: Kind, objects: readonly Desired[], whole: boolean): Promise<Live[]> {
    if (!kind.api.find) return this.list(kind).catch(noneIfMissing);
    const found = objects.flatMap(({ name, previousNames, spec }) =>
      [name, ...previousNames].map((each) => this.named(kind, each, spec)),
    );
    const lives = await Promise.all([whole ? this.list(kind) : [], ...found]).catch(noneIfMissing);
    return [...new Map(lives.flat().map((live) => [live.id, live])).values()];
  }

  /** A list row with all its fields. */
  complete(kind: Kind, live: Live): Promise<Live> {
    if (!live.shallow) return Promise.resolve(live);
    return this.shared(`object/${kind.name}/${live.id}`, async () => {
      const full = await this.#completing(() => this.read(kind, live.id, 'compare'));
      if (full) return full;
      const hint = 'Someone is changing the appliance. Run the command again.';
      throw new VraformError('stale', `${kind.name}/${live.name} was listed and then vanished.`, { hint });
    });
  }

  /** The live side of a manifest's diff. `live` is the one object that the manifest stands for, if there is one. */
  view(kind: Kind, declared: Desired, live: Live | undefined): Promise<View> {
    return this.shared(declared, () =>
      this.#viewing(async () => {
        // Most views send no request. Starting one per turn of the event loop lets responses be handled in between.
        await this.#turns(() => breathe());
        return this.vra.announce(kind.name, observe(this.vra, kind, declared, live));
      }),
    );
  }

  /** Always a fresh read. */
  async read(kind: Kind, id: string, purpose: 'compare' | 'write'): Promise<Live | undefined> {
    try {
      const live = await this.#reading(kind, `read ${kind.name} ${id}`, kind.api.read(this.vra, id, purpose));
      return live && inNormalForm(kind, live);
    } catch (error) {
      // Some services may answer for a missing object with another status than 404, so check against a listing.
      if (kind.api.find || !hasStatus(error, 200, 400, 500)) throw error;
      if ((await this.afresh().list(kind)).some((live) => live.id === id)) throw error;
      return undefined;
    }
  }

  #reading<T>(kind: Kind, doing: string, read: Promise<T>): Promise<T> {
    return this.vra.announce(kind.name, reading(kind, doing, read));
  }

  #byName(kind: Kind): Promise<Map<string, Live[]>> {
    return this.shared(`index/${kind.name}`, async () => groupBy(await this.list(kind), (live) => live.name));
  }

  shared<T>(key: string | object, lookUp: () => Promise<T>): Promise<T> {
    return this.vra.cache.read(key, this.#freshness, lookUp);
  }
}

function inNormalForm(kind: Kind, live: Live): Live {
  const spec = normalize(kind.schema, live.spec);
  const repeated = repeatedItem(kind.schema, spec);
  return {
    ...live,
    id: live.id.trim(),
    name: normalText(live.name ?? ''),
    spec,
    inexpressible:
      live.inexpressible ??
      live.unreadable ??
      (repeated && `it has ${fieldName(kind.schema, repeated)} more than once`),
  };
}
