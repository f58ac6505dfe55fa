import { distance } from 'fastest-levenshtein';
import { diffSpecs } from '../core/changes.js';
import { withoutDefaults } from '../core/normal-form.js';
import { identityFields } from '../kinds/kind.js';
import { compare } from './compare.js';
import { observe } from './observe.js';
import type { Reader } from './reader.js';
import type { Pair, Snapshot, Stray } from './snapshot.js';

/** A console rename is one object at a time. Beyond this, the project is simply not applied yet. */
const MOST_COMPARISONS = 50_000;
const CANDIDATES_TO_READ = 3;

/** Missing objects that look like an undeclared one under another name: equal in everything else. */
export async function findRenames(reader: Reader, { pairs, strays, directory }: Snapshot): Promise<Map<Pair, Stray>> {
  const missing = pairs.filter((pair) => pair.goal === 'keep' && !pair.live && !pair.kind.lifecycle?.fixedName);
  const renames = new Map<Pair, Stray>();
  if (missing.length * strays.length > MOST_COMPARISONS) return renames;

  const isEqualTo = async (pair: Pair, stray: Stray): Promise<boolean> => {
    const { kind, declared } = pair;
    const live = await reader.complete(kind, stray.live);
    const { current = {} } = await observe(reader.vra, kind, declared, live);
    return compare({ ...pair, live, current: directory.withNames(kind, current, declared.spec) })?.changes.length === 0;
  };
  const matches = await Promise.all(
    missing.map(async (pair) => {
      const candidates = likeliest(pair, strays);
      const equal = await Promise.all(candidates.map((stray) => isEqualTo(pair, stray)));
      return { pair, equal: candidates.filter((_, index) => equal[index]) };
    }),
  );
  const taken = new Set<Stray>();
  for (const { pair, equal } of matches) {
    const stray = equal.find((each) => !taken.has(each));
    if (!stray) continue;
    taken.add(stray);
    renames.set(pair, stray);
  }
  return renames;
}

function likeliest({ kind, declared }: Pair, strays: readonly Stray[]): Stray[] {
  // Any two objects with nothing set are equal, so there only a similar name is evidence.
  const blank = Object.keys(withoutDefaults(kind.schema, declared.spec)).every((field) =>
    identityFields(kind).includes(field),
  );
  return strays
    .filter((stray) => stray.kind === kind && !stray.live.inexpressible)
    .map((stray) => ({
      stray,
      fields: diffSpecs(kind.schema, stray.current, declared.spec).length,
      letters: distance(stray.live.name.toLowerCase(), declared.name.toLowerCase()),
    }))
    .filter(({ stray, letters }) => !blank || letters <= Math.max(stray.live.name.length, declared.name.length) / 2)
    .sort((a, b) => a.fields - b.fields || a.letters - b.letters)
    .slice(0, CANDIDATES_TO_READ)
    .map(({ stray }) => stray);
}
