import type { Diagnostic } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import { quote } from '../../core/text.js';
import { type Kind, type Problem, sameIdentity } from '../../kinds/kind.js';
import { entriesText } from './report-once.js';

/** What is wrong between objects: two claims on one identity, and each kind's own rules. */
export function checkTogether(kinds: readonly Kind[], objects: readonly Declared[]): [Declared, Diagnostic][] {
  const byKind = groupBy(objects, (object) => object.kind);
  return kinds.flatMap((kind) => {
    const ofKind = byKind.get(kind.name) ?? [];
    const problems = [...rivalries(kind, ofKind), ...(kind.manifest?.checkTogether?.(ofKind) ?? [])];
    return problems.map(({ object, severity, message, hint, path }): [Declared, Diagnostic] => [
      object,
      { severity, message, hint, address: `${kind.name}/${object.name}`, location: object.locate(path) },
    ]);
  });
}

function rivalries(kind: Kind, objects: readonly Declared[]): (Problem & { object: Declared })[] {
  const claims = [
    ...objects.map((object) => ({ object, name: object.name })),
    ...objects.flatMap((object) => object.previousNames.map((name) => ({ object, name }))),
  ];
  return [...groupBy(claims, ({ name }) => name).values()].flatMap((namesakes) =>
    namesakes.flatMap(({ object, name }) => {
      const first = namesakes.find((other) => sameIdentity(kind, other.object.spec, object.spec))?.object;
      if (!first || first === object) return [];
      const place = placeOf(first, object);
      const [message, hint] =
        name === object.name
          ? [
              `It is declared twice: also ${place}.`,
              object.entries
                ? 'Keep one entry, or put a value from each forEach list into metadata.name, so that the names differ.'
                : 'Keep one, or give them different metadata.environments.',
            ]
          : [
              `Its previous name ${quote(name)} is claimed ${place} too.`,
              object.entries && object.locate().line === first.locate().line && first.name !== name
                ? 'Under forEach, take the previous name from the entry, as in "${each.team.was}", with `was: null` in the entries that keep their name.'
                : 'Rename first, and reuse the name in a later run.',
            ];
      return [{ object, severity: 'error' as const, message, hint }];
    }),
  );
}

/** Where an object is declared. If both come from one manifest, only the entries in which they differ are named. */
function placeOf(object: Declared, rival: Declared): string {
  const { file, line } = object.locate();
  const own = (object.entries ?? []).filter((entry) => !rival.entries?.includes(entry));
  const isSibling = own.length > 0 && object.entries?.[0]?.list === rival.entries?.[0]?.list;
  const entries = own.length > 0 ? `for ${own.map((entry) => entriesText([entry])).join('; ')}` : '';
  return isSibling ? entries : `at ${file}:${line}${entries && ` ${entries}`}`;
}
