import { groupBy, type JsonObject } from '../../core/json.js';
import { refId } from '../../core/ref.js';
import { referableKinds, referencesIn } from '../../core/references.js';
import type { Kind, Live, Mention, MentioningText } from '../../kinds/kind.js';
import { hasStatus } from '../../vra/errors.js';
import { nameOf } from './identity.js';
import { reading } from './observe.js';
import type { Reader } from './reader.js';

/** A live object that references another, or a live text that names it. */
export interface User {
  readonly kind: string;
  /** A text has none. */
  readonly id?: string;
  readonly label: string;
}

export interface Users {
  of(kind: string, live: Live): User[];
  /** The kinds in which this user may not look for users of `kind`. */
  unreadable(kind: string): Kind[];
  /** The live texts that could name an object of `kind`, and could not be read. */
  unread(kind: string): MentioningText[];
}

export function isMentioned(
  mention: Mention,
  kind: string,
  target: { name: string; id?: string; spec: JsonObject },
): boolean {
  const isNamed = mention.name === target.name || mention.name === target.id;
  return mention.kind === kind && isNamed && (mention.only?.fits(target.spec) ?? true);
}

/** Who uses objects of the `used` kinds, in any tenant, as of the reader's freshness. */
export async function findUsers(reader: Reader, kinds: readonly Kind[], used: ReadonlySet<string>): Promise<Users> {
  const refused: { kind: Kind; targets: readonly string[] }[] = [];
  const read = async <T>(
    kind: Kind,
    targets: readonly string[],
    isOptional: boolean,
    look: () => Promise<T[]>,
  ): Promise<T[]> => {
    try {
      return targets.some((target) => used.has(target)) ? await look() : [];
    } catch (error) {
      if (!isOptional || !hasStatus(error, 400, 401, 403, 404, 405, 501)) throw error;
      refused.push({ kind, targets });
      return [];
    }
  };
  const indexes = kinds.map((kind) =>
    read(kind, referableKinds(kind.schema), !!kind.dependencies?.optionalListing, async () => [
      await referrers(reader, kind),
    ]),
  );
  const texts = kinds.map((kind) =>
    read(kind, kind.dependencies?.mentions?.kinds ?? [], true, () => liveTexts(reader, kind)),
  );
  const [byTarget, mentioning] = await Promise.all([Promise.all(indexes), Promise.all(texts)]);
  return {
    of: (kind, live) => [
      ...new Set(byTarget.flat().flatMap((index) => index.get(`${kind}/${live.id}`)?.map(({ user }) => user) ?? [])),
      ...mentioning.flat().filter(({ mentions }) => mentions.some((mention) => isMentioned(mention, kind, live))),
    ],
    unreadable: (used) => refused.flatMap(({ kind, targets }) => (targets.includes(used) ? kind : [])),
    unread: (used) =>
      kinds.flatMap((kind, index) =>
        kind.dependencies?.mentions?.kinds.includes(used)
          ? (mentioning[index]?.filter(({ unread }) => unread) ?? [])
          : [],
      ),
  };
}

function referrers(reader: Reader, kind: Kind): Promise<Map<string, { user: User }[]>> {
  const usesBy = async (row: Live): Promise<{ target: string; user: User }[]> => {
    const live = await reader.complete(kind, row).catch(async (error: unknown) => {
      // What has vanished since the listing uses nothing.
      if (await reader.read(kind, row.id, 'compare')) throw error;
    });
    if (!live) return [];
    const label = nameOf(kind, live).address + (live.foreign ? ' (outside this project)' : '');
    const user = { kind: kind.name, id: live.id, label };
    return referencesIn(kind.schema, live.spec).map((each) => ({ target: `${each.kind}/${refId(each.ref)}`, user }));
  };
  return reader.shared(`referrers/${kind.name}`, async () => {
    const uses = await Promise.all((await reader.list(kind)).map(usesBy));
    return groupBy(uses.flat(), (use) => use.target);
  });
}

function liveTexts(reader: Reader, kind: Kind): Promise<(User & MentioningText)[]> {
  return reader.shared(`mentions/${kind.name}`, async () => {
    const texts = await reading(
      kind,
      'read the live content',
      Promise.resolve(kind.dependencies?.mentions?.live(reader.vra)),
    );
    return texts?.map((text) => ({ ...text, kind: kind.name })) ?? [];
  });
}
