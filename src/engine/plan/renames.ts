import { distance } from 'fastest-levenshtein';
import { diffSpecs } from '../../core/changes.js';
import { groupBy } from '../../core/json.js';
import { withoutDefaults } from '../../core/normal-form.js';
import { identityFields } from '../../kinds/kind.js';
import { observe } from '../read/observe.js';
import type { Pair, Survey, Undeclared } from '../read/pairs.js';
import type { Reader } from '../read/reader.js';
import { compare } from './compare.js';

type Search = Pick<Survey, 'pairs' | 'undeclared' | 'directory'>;

/** Missing objects that look like an undeclared one under another name. It is only for hints, so it gives up early. */
export async function findRenames(reader: Reader, search: Search): Promise<Map<Pair, Undeclared>> {
  return (await findWithin({ comparisons: 50_000, candidates: 3 }, reader, search)) ?? new Map();
}

/** Like `findRenames`, for protected objects, so it tries much harder. Undefined means that it had to give up. */
export function findAllRenames(reader: Reader, search: Search): Promise<Map<Pair, Undeclared> | undefined> {
  return findWithin({ comparisons: 1_000_000, candidates: 25 }, reader, search);
}

/** For each missing object, the likeliest `candidates` are read and compared in full. */
async function findWithin(
  effort: { comparisons: number; candidates: number },
  reader: Reader,
  { pairs, undeclared, directory }: Search,
): Promise<Map<Pair, Undeclared> | undefined> {
  const missing = pairs.filter(mayBeRenamed);
  const byKind = groupBy(undeclared, ({ kind }) => kind);
  const others = ({ kind }: Pair): Undeclared[] => byKind.get(kind) ?? [];
  if (missing.reduce((sum, pair) => sum + others(pair).length, 0) > effort.comparisons) return undefined;
  const renames = new Map<Pair, Undeclared>();

  const isEqualTo = async (pair: Pair, extra: Undeclared): Promise<boolean> => {
    const { kind, declared } = pair;
    const live = await reader.complete(kind, extra.live);
    const { current = {} } = await observe(reader.vra, kind, declared, live);
    return compare({ ...pair, live, current: directory.withNames(kind, current, declared.spec) })?.changes.length === 0;
  };
  const matches = await Promise.all(
    missing.map(async (pair) => {
      const candidates = likeliest(pair, others(pair)).slice(0, effort.candidates);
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

export function mayBeRenamed({ goal, live, kind }: Pair): boolean {
  return goal === 'keep' && !live && !kind.lifecycle?.fixedName;
}

function likeliest({ kind, declared }: Pair, undeclared: readonly Undeclared[]): Undeclared[] {
  // Any two objects with nothing set are equal, so there only a similar name is evidence.
  const blank = Object.keys(withoutDefaults(kind.schema, declared.spec)).every((field) =>
    identityFields(kind).includes(field),
  );
  return undeclared
    .filter((extra) => !extra.live.inexpressible)
    .map((extra) => ({
      extra,
      fields: diffSpecs(kind.schema, extra.current, declared.spec).length,
      letters: distance(extra.live.name.toLowerCase(), declared.name.toLowerCase()),
    }))
    .filter(({ extra, letters }) => !blank || letters <= Math.max(extra.live.name.length, declared.name.length) / 2)
    .sort((a, b) => a.fields - b.fields || a.letters - b.letters)
    .map(({ extra }) => extra);
}
