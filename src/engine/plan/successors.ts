import { mapReferences, referableKinds } from '../../core/references.js';
import { asReplaced, type Pair, type Snapshot } from '../read/snapshot.js';
import { compare } from './compare.js';

/**
 * Splits each object that needs a successor in two: one to create, and one to delete. Its name then means the new
 * one, so every reference to the old one differs from its manifest, and the usual rules give the order: create, move
 * each user, delete. The snapshot's directory is changed to match.
 */
export function withSuccessors(snapshot: Snapshot): Snapshot {
  const { directory } = snapshot;
  const splits = new Map(snapshot.pairs.flatMap((pair) => split(pair, snapshot).map((both) => [pair, both])));
  if (splits.size === 0) return snapshot;

  const outgoing = [...splits.keys()];
  const pinned = (pair: Pair): Pair => {
    const { schema } = pair.kind;
    if (!pair.current || referableKinds(schema).length === 0) return pair;
    const current = mapReferences(schema, pair.current, (reference) => {
      const id = directory.resolve(reference)?.id;
      const isOld = id && outgoing.some(({ kind, live }) => kind.name === reference.kind && live?.id === id);
      return isOld ? { id } : reference.ref;
    });
    return { ...pair, current };
  };
  const pairs = snapshot.pairs.flatMap((pair) => splits.get(pair) ?? [pair]).map(pinned);
  for (const { object, declared, live, replaced } of [...splits.values()].flat()) {
    directory.add({ ...object, id: live?.id, spec: live?.spec ?? declared.spec, replaced });
  }
  return { ...snapshot, pairs };
}

function split(pair: Pair, { pairs }: Snapshot): [old: Pair, successor: Pair][] {
  const { kind, goal, declared, live, current } = pair;
  const needsSuccessor = kind.lifecycle?.needsSuccessor;
  if (!needsSuccessor || goal !== 'keep' || !live || !current || live.inexpressible) return [];
  const { after, changes = [], previousName } = compare(pair) ?? {};
  const changed = new Set([
    ...(previousName === undefined ? [] : ['name']),
    ...changes.map(({ path }) => path[0] ?? ''),
  ]);
  const replacedFor = [...changed].filter((field) => after && needsSuccessor(field, current, after));
  if (!after || replacedFor.length === 0) return [];
  // Those that an earlier run left behind are named again, since the one that names them now may go first.
  const replaces = pairs.flatMap((each) => (each.declared === declared && each.live ? each.live.id : []));
  const successor = { ...pair, declared: { ...declared, spec: after }, live: undefined, replaces, replacedFor };
  return [[{ ...pair, ...asReplaced(pair, live), replacedFor }, successor]];
}
