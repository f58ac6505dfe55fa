import { isMap, isSeq } from 'yaml';
import type { SourceLocation } from '../../core/errors.js';
import type { EntryList, Origin } from '../../core/project.js';
import { offsetOf, startOf, trailOf } from '../../core/yaml-nodes.js';
import { type ParsedDocument, SourceFile } from './source-file.js';

export function placeOf(origin: Origin): SourceLocation {
  return entryFinder(origin).locate();
}

/** The same for every manifest that reads one written list, though each has an `EntryList` of its own. */
export function writtenListOf({ origin, name }: EntryList): string {
  return JSON.stringify(origin ? [origin.file, origin.start, origin.path] : name);
}

/** Finds the entries of the list at `origin`. They are seldom looked for, so the file is parsed again when one is. */
export function entryFinder(origin: Origin): Pick<EntryList, 'locate' | 'inherited'> {
  const { rows } = origin;
  if (rows) {
    const lineOf = (index?: number): number => (index === undefined ? undefined : rows[index]?.line) ?? 1;
    return { locate: (index) => ({ file: origin.file, line: lineOf(index), column: 1 }), inherited: () => undefined };
  }
  const file = new SourceFile(origin.file, origin.text);
  let parsed: ParsedDocument | undefined;
  const document = (): ParsedDocument => (parsed ??= file.documentAt(origin));
  return {
    locate(index) {
      const { root, base } = document();
      return file.locate(base + offsetOf(root, index === undefined ? origin.path : [...origin.path, index]));
    },
    inherited(index, keys) {
      const { root, base } = document();
      const [entry, ...below] = trailOf(root, [...origin.path, index, ...keys]).slice(origin.path.length);
      const pair = below.find(
        (stop) => isMap(stop.holder) && stop.pair && !stop.holder.items.includes(stop.pair),
      )?.pair;
      if (!pair) return undefined;
      const siblings = isSeq(entry?.holder) ? entry.holder.items : [];
      return {
        location: file.locate(base + startOf(pair.key)),
        isFromEntry: siblings.some((each) => isMap(each) && each.items.includes(pair)),
      };
    },
  };
}
