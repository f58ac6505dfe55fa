import { groupBy } from '../../core/json.js';
import { refId } from '../../core/ref.js';
import { referableKinds, referencesIn } from '../../core/references.js';
import type { Kind, Live } from '../../kinds/kind.js';
import { nameOf } from './identity.js';
import type { Reader } from './reader.js';

/** A live object that references another. */
export interface User {
  readonly kind: string;
  readonly id: string;
  /** For messages. */
  readonly label: string;
}

export type UsersOf = (kind: string, id: string) => readonly User[];

/** Who references objects of the `used` kinds, in any tenant. */
export async function findUsers(reader: Reader, kinds: readonly Kind[], used: ReadonlySet<string>): Promise<UsersOf> {
  const usesBy = async (kind: Kind, row: Live): Promise<{ target: string; user: User }[]> => {
    const live = await reader.complete(kind, row).catch(async (error: unknown) => {
      // What has vanished since the listing uses nothing.
      if (await reader.read(kind, row.id, 'compare')) throw error;
    });
    if (!live) return [];
    const label = nameOf(kind, live).address + (live.foreign ? ' (outside this project)' : '');
    const user = { kind: kind.name, id: live.id, label };
    return referencesIn(kind.schema, live.spec).map((each) => ({ target: `${each.kind}/${refId(each.ref)}`, user }));
  };
  const usesByKind = (kind: Kind): Promise<Map<string, { user: User }[]>> =>
    reader.shared(`uses/${kind.name}`, async () => {
      const uses = await Promise.all((await reader.list(kind)).map((row) => usesBy(kind, row)));
      return groupBy(uses.flat(), (use) => use.target);
    });
  const indexes = await Promise.all(
    kinds.filter((kind) => referableKinds(kind.schema).some((name) => used.has(name))).map(usesByKind),
  );
  return (kind, id) => [
    ...new Set(indexes.flatMap((index) => index.get(`${kind}/${id}`) ?? []).map((use) => use.user)),
  ];
}
