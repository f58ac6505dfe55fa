import { isPair, parseDocument, visit } from 'yaml';
import { failureOf, type VraformError } from '../../../core/errors.js';
import type { Json } from '../../../core/json.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import type { ManifestContext } from '../../kind.js';
import { walk } from '../format/item.js';

/** As the loader reads them. A second `$` in front keeps the text as it is. */
const VARIABLE = /\$\{var\.[^{}]*\}/g;
const UNESCAPED = /(?<!\$)\$\{var\.[^{}]*\}/;

export interface Substituted {
  readonly text: string;
  readonly failures: readonly { readonly error: VraformError; readonly offset: number }[];
}

/** An item's text with `${var...}` replaced in its values. Each goes in as JSON, so it cannot be taken for YAML. */
export function substitute(written: string, expand: ManifestContext['expand']): Substituted {
  const failures: Substituted['failures'][number][] = [];
  let [text, copied] = ['', 0];
  visit(parseDocument(written, { schema: 'failsafe', logLevel: 'error' }), {
    Scalar(role, { value, range }, ancestors) {
      const isInKey =
        role === 'key' || ancestors.some((node, depth) => isPair(node) && node.key === ancestors[depth + 1]);
      if (isInKey || !range || !String(value).includes('${var.')) return;
      const [start] = range;
      const errors = failureOf(() => {
        text += written.slice(copied, start) + JSON.stringify(expand(String(value)));
        // A block of text reaches to the start of the next line.
        copied = start + written.slice(start, range[1]).trimEnd().length;
      });
      failures.push(...errors.map((error) => ({ error, offset: start })));
    },
  });
  return { text: text + written.slice(copied), failures };
}

/** Where a variable stands that an edit at `path` would overwrite. */
export function variableAt(written: Json, path: DataPath): DataPath | undefined {
  let found: DataPath | undefined;
  walk(written, (value, at) => {
    const overlaps = at.every((step, depth) => depth >= path.length || step === path[depth]);
    if (overlaps && typeof value === 'string' && UNESCAPED.test(value)) found ??= at;
  });
  return found;
}

/** A live value as a source with `substitute` must write it, so that no text in it is taken for a variable. */
export function withoutVariables(value: Json | undefined): Json | undefined {
  const escapeText = (_key: string, each: Json): Json =>
    typeof each === 'string' ? each.replace(VARIABLE, (match) => `$${match}`) : each;
  return value === undefined ? undefined : JSON.parse(JSON.stringify(value), escapeText);
}
