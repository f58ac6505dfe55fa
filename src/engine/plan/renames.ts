import { distance } from 'fastest-levenshtein';
import { diffSpecs } from '../../core/changes.js';
import { withoutDefaults } from '../../core/normal-form.js';
import { identityFields } from '../../kinds/kind.js';
import { observe } from '../read/observe.js';
import type { Reader } from '../read/reader.js';
import type { Pair, Snapshot, Undeclared } from '../read/snapshot.js';
import { compare } from './compare.js';

/** A console rename is one object at a time. Beyond this, the project is simply not applied yet. */
const MOST_COMPARISONS = 50_000;
const CANDIDATES_TO_READ = 3;

/** Missing objects that look like an undeclared one under another name: equal in everything else. */
export async function findRenames(
  reader: Reader,
  { pairs, undeclared, directory }: Snapshot,
): Promise<Map<Pair, Undeclared>> {
  const missing = pairs.filter((pair) => pair.goal === 'keep' && !pair.live && !pair.kind.lifecycle?.fixedName);
  const renames = new Map<Pair, Undeclared>();
  if (missing.length * undeclared.length > MOST_COMPARISONS) return renames;

  const isEqualTo = async (pair: Pair, extra: Undeclared): Promise<boolean> => {
    const { kind, declared } = pair;
    const live = await reader.complete(kind, extra.live);
    const { current = {} } = await observe(reader.vra, kind, declared, live);
    return compare({ ...pair, live, current: directory.withNames(kind, current, declared.spec) })?.changes.length === 0;
  };
  const matches = await Promise.all(
    missing.map(async (pair) => {
      const candidates = likeliest(pair, undeclared);
      const equal = await Promise.all(candidates.map((extra) => isEqualTo(pair, extra)));
      return { pair, equal: candidates.filter((_, index) => equal[index]) };
    }),
  );
  const taken = new Set<Undeclared>();
  for (const { pair, equal } of matches) {
    const extra = equal.find((each) => !taken.has(each));
    if (!extra) continue;
    taken.add(extra);
    renames.set(pair, extra);
  }
  return renames;
}

function likeliest({ kind, declared }: Pair, undeclared: readonly Undeclared[]): Undeclared[] {
  // Any two objects with nothing set are equal, so there only a similar name is evidence.
  const blank = Object.keys(withoutDefaults(kind.schema, declared.spec)).every((field) =>
    identityFields(kind).includes(field),
  );
  return undeclared
    .filter((extra) => extra.kind === kind && !extra.live.inexpressible)
    .map((extra) => ({
      extra,
      fields: diffSpecs(kind.schema, extra.current, declared.spec).length,
      letters: distance(extra.live.name.toLowerCase(), declared.name.toLowerCase()),
    }))
    .filter(({ extra, letters }) => !blank || letters <= Math.max(extra.live.name.length, declared.name.length) / 2)
    .sort((a, b) => a.fields - b.fields || a.letters - b.letters)
    .slice(0, CANDIDATES_TO_READ)
    .map(({ extra }) => extra);
}
