import { groupBy } from '../../core/json.js';
import { mapReferences, referableKinds } from '../../core/references.js';
import { asReplaced, type Pair, type Survey } from '../read/pairs.js';
import { compare, fieldsThatTake } from './compare.js';

/**
 * Splits each object that needs a successor in two: a new object to create, and the old one to delete. The name then
 * resolves to the new object, so whatever references the old object differs from its manifest and gets an update. The
 * usual rules give the order: create, update the references, delete. One replace step would not do, because those
 * updates run between its two halves.
 */
export function withSuccessors(survey: Survey): Survey {
  const { directory } = survey;
  const byManifest = groupBy(survey.pairs, ({ declared }) => declared);
  const splits = new Map(
    survey.pairs.flatMap((pair) => split(pair, byManifest.get(pair.declared) ?? []).map((both) => [pair, both])),
  );
  if (splits.size === 0) return survey;

  const outgoing = new Set([...splits.keys()].map(({ kind, live }) => `${kind.name}/${live?.id}`));
  const pinned = (pair: Pair): Pair => {
    const { schema } = pair.kind;
    if (!pair.current || referableKinds(schema).length === 0) return pair;
    const current = mapReferences(schema, pair.current, (reference) => {
      const id = directory.resolve(reference)?.id;
      return id && outgoing.has(`${reference.kind}/${id}`) ? { id } : reference.ref;
    });
    return { ...pair, current };
  };
  const pairs = survey.pairs.flatMap((pair) => splits.get(pair) ?? [pair]).map(pinned);
  for (const { object, declared, live, replaced } of [...splits.values()].flat()) {
    directory.add({ ...object, id: live?.id, spec: live?.spec ?? declared.spec, replaced });
  }
  // A warning about how the old object is set up no longer holds for its successor.
  const outdated = new Set(
    [...splits.keys()].flatMap(({ object, warnings = [] }) => warnings.map(({ message }) => object.address + message)),
  );
  const diagnostics = survey.diagnostics.filter(({ address, message }) => !outdated.has(address + message));
  return { ...survey, pairs, diagnostics };
}

/** `namesakes` has the pair itself, and the old objects of its manifest that an earlier run left behind. */
function split(pair: Pair, namesakes: readonly Pair[]): [old: Pair, successor: Pair][] {
  const { kind, goal, declared, live, current } = pair;
  if (!kind.lifecycle?.howToChange || goal !== 'keep' || !live || !current || live.inexpressible) return [];
  // Most kinds never take a successor, and need no comparison here.
  const fields = ['name', ...Object.keys(kind.schema.properties ?? {})];
  if (!fields.some((field) => kind.lifecycle?.howToChange?.(field, current, declared.spec) === 'successor')) return [];
  const { after = current, changes = [], previousName } = compare(pair) ?? {};
  const rename = previousName === undefined ? [] : [{ path: ['name'] }];
  const replacedFor = fieldsThatTake('successor', kind, [...rename, ...changes], current, after);
  if (replacedFor.length === 0) return [];
  // The successor also lists the old objects left by earlier runs, since `live`, which lists them now, may go first.
  const replaces = namesakes.flatMap((each) => each.live?.id ?? []);
  const successor = { ...pair, declared: { ...declared, spec: after }, live: undefined, replaces, replacedFor };
  return [[{ ...pair, ...asReplaced(pair, live), replacedFor }, successor]];
}
