// Slips with `forEach` that leave a manifest valid, so that nothing else would notice them.
import { isSeq, type Node, visit } from 'yaml';
import { type Diagnostic, failureOf } from '../../core/errors.js';
import { groupBy, type Json } from '../../core/json.js';
import type { Declared, EntryList } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { booleanOf, quote, unseenEdge } from '../../core/text.js';
import { startOf, textAt, trailOf } from '../../core/yaml-nodes.js';
import { entriesText } from './report-once.js';
import type { ParsedDocument, SourceFile } from './source-file.js';
import { entryReferences, Variables } from './variables.js';

const OPENING = /(?<!\$)\$\{\s*([\w-]+)[^{}]*\}?/g;
const WELL_FORMED = /^\$\{(var|each)\..*\}$/s;

/** Without its `forEach`, a manifest declares one object in place of many, and `owns` would delete those. */
export function lostForEach({ kind, name, absent, entries, locate }: Declared): Doubt[] {
  if (entries || absent || !name.includes('${each.')) return [];
  return [
    {
      message: `This manifest has no forEach, so it declares one ${kind} that is called ${quote(name)}.`,
      hint: 'Add metadata.forEach, or write the name out.',
      location: locate(),
      onlySweeps: true,
      onlyKind: kind,
    },
  ];
}

/** Near misses in a manifest with `forEach`, such as `${team.name}` and `${ each.team }`. */
export function misspeltEntries(
  { root, base }: ParsedDocument,
  file: SourceFile,
  lists: readonly string[],
): Diagnostic[] {
  const scopes = ['each', ...lists].map((name) => name.toLowerCase());
  const warnings: Diagnostic[] = [];
  visit(root, {
    Scalar(role, node) {
      for (const [text, scope = ''] of (node.source ?? '').matchAll(OPENING)) {
        const isRead = WELL_FORMED.test(text);
        if (!scopes.includes(scope.toLowerCase()) || (isRead && role !== 'key')) continue;
        warnings.push({
          severity: 'warning',
          message: isRead
            ? 'A key stays as it is: entries are filled into values only.'
            : `This \${${scope}...} stays as it is, as text.`,
          hint: isRead
            ? 'Let each entry give the whole mapping.'
            : `An entry is written \${each.${lists[0]}}, and a key of it \${each.${lists[0]}.key}.`,
          location: file.locate(base + startOf(node)),
        });
      }
    },
  });
  return warnings;
}

/** A space after a team's name cannot be seen in a plan, and gives every object of the team a new name. */
export function straySpaces({ root }: ParsedDocument, lists: readonly EntryList[]): Diagnostic[] {
  return entryReferences(textAt(root, ['metadata', 'name'])).flatMap(({ reference }) =>
    lists.flatMap((list) =>
      list.values.flatMap((value, index): Diagnostic[] => {
        let given: Json = null;
        // The reference may name another list, or a key that is reported as missing.
        failureOf(() => {
          given = new Variables({}).with([{ list, index, value }]).expand(reference);
        });
        const edge = unseenEdge(String(given));
        if (!edge) return [];
        const message = `${quote(String(given))} ${edge}. That space would be in the name of each object made from this entry.`;
        const hint =
          'Remove the space. Otherwise the plan creates new objects, and `owns` deletes those named without it.';
        return [{ severity: 'warning', message, hint, location: list.locate(index) }];
      }),
    ),
  );
}

/** The fields of `metadata` that can remove an entry's objects, and the values that do. */
const REMOVALS = [
  { field: 'absent', effect: 'are deleted', removes: (value: Json) => booleanOf(String(value)) === true },
  {
    field: 'environments',
    effect: 'are left out of other environments, where `owns` deletes them',
    // A limit in shared defaults is meant for all. A limit in one team's entry is likely meant for that team alone.
    removes: (value: Json, isFromEntry = true) => value !== null && isFromEntry,
  },
];

/** What is written to remove one team also removes each team that copies its entry with `<<`. */
export function inheritedRemovals({ root }: ParsedDocument, lists: readonly EntryList[]): Diagnostic[] {
  const uses = REMOVALS.flatMap((removal) => textsAt(root, removal.field).map((text) => ({ ...removal, text })));
  return uses.flatMap(({ field, text, effect, removes }) => {
    if (!text.startsWith('${each.')) return [];
    const heirs = lists.flatMap((list) =>
      list.values.flatMap((value, index) => {
        const entry = { list, index, value };
        const variables = new Variables({}).with([entry]);
        let keys: string[] = [];
        // The text may name another list, or a key that is reported as missing.
        failureOf(() => {
          keys = variables.keysOf('each', text)?.slice(1) ?? [];
        });
        const given = keys.length > 0 ? variables.expand(text) : null;
        const source = removes(given) ? list.inherited(index, keys) : undefined;
        return source && removes(given, source.isFromEntry) ? { entry, keys, at: source.location } : [];
      }),
    );
    return [...groupBy(heirs, ({ at }) => `${at.line}:${at.column}`).values()].map((group): Diagnostic => {
      const keys = group[0]?.keys ?? [];
      const none = keys.reduceRight((value, key) => `${key}: ${value === 'null' ? value : `{ ${value} }`}`, 'null');
      // As an item of a list, null could leave the list empty, which is an error.
      const cure = text === textAt(root, ['metadata', field]) ? `\`${none}\`` : `its own ${keys.join('.')}`;
      return {
        severity: 'warning',
        message: `The key ${keys.join('.')} is inherited through << by ${entriesText(group.map(({ entry }) => entry))}, so their objects ${effect} too.`,
        hint: `If that is not meant, write ${cure} in each of those entries. If it is, write the value there.`,
        location: group[0]?.at,
      };
    });
  });
}

/** The text in a field of `metadata`, or that of each item if the field is a list. */
function textsAt(root: Node | null, field: string): string[] {
  const path = ['metadata', field];
  const node = trailOf(root, path)[1]?.node;
  return isSeq(node) ? node.items.map((_, index) => textAt(root, [...path, index])) : [textAt(root, path)];
}
