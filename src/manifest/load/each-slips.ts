// Text that was likely meant to be an entry's value. It is valid as text, so nothing else would notice.
import { visit } from 'yaml';
import type { Diagnostic } from '../../core/errors.js';
import type { Declared } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { quote } from '../../core/text.js';
import { startOf } from '../../core/yaml-nodes.js';
import type { ParsedDocument, SourceFile } from './source-file.js';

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
