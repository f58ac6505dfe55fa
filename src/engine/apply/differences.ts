// How messages describe the fields that are not as expected.
import { diffLines } from 'diff';
import { parse } from 'yaml';
import { VraformError } from '../../core/errors.js';
import { differingPaths, type Json } from '../../core/json.js';
import type { FieldChange, Step } from '../../core/plan.js';
import { quote, someOf } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';

const LONGEST_VALUE = 60;
const MOST_LINES = 20;
/** Beyond this, two texts have so little in common that a line diff is slow and no help. */
const MOST_EDITS = 2000;

/** `before` is what was expected and `after` what was found. */
export function describeDifferences(changes: readonly FieldChange[]): string {
  const describe = ({ field, before, after }: FieldChange): string =>
    isLines(before) && isLines(after)
      ? `${field} has other lines`
      : `${field} is ${brief(after)}, not ${brief(before)}`;
  return someOf(changes.map(describe));
}

/** The error for a write that reads back with other values than were sent. `others` describes a name that differs. */
export function notStuck(kind: Kind, lost: readonly FieldChange[], others: readonly string[]): VraformError {
  const found = [...others, describeDifferences(lost)].filter(Boolean).join(', ');
  const lines = lost.flatMap(differingLines);
  const more = lines.length > MOST_LINES ? ['... `vraform plan` shows the rest.'] : [];
  const message = [`It was written, but not all of it stuck: ${found}.`, ...lines.slice(0, MOST_LINES), ...more];
  const paths = lost.flatMap((change) => ignoreEntries(kind, change));
  const ending = paths.length > 0 ? `: ${someOf(paths)}` : '.';
  const hint = `The appliance ignored or changed these values. Copy its values into the manifest with \`vraform pull\`, or list them under metadata.ignore${ending}`;
  return new VraformError('appliance', message.join('\n'), { hint });
}

/** What someone else has done to the step's object, as a clause. Undefined if nothing. */
export function describeEdits(step: Step, edits: readonly FieldChange[], liveName: string): string | undefined {
  if (edits.length > 0) return describeDifferences(edits);
  return liveName === step.name || liveName === step.previousName ? undefined : `it is now named ${quote(liveName)}`;
}

/** The entries of `metadata.ignore` that would cover a difference inside a file. */
function ignoreEntries({ files }: Kind, { path: [field, key], before, after }: FieldChange): string[] {
  if (!files || field !== files.comparedAs || !key || !isLines(before) || !isLines(after)) return [];
  const written = (step: string | number): string => (/^\d+$|[.[]/.test(String(step)) ? `[${step}]` : `.${step}`);
  const [sent, live] = [before, after].map((text) => parse(text, { logLevel: 'silent' }));
  return differingPaths(sent, live).map((path) => `${files.field}[${key}]${path.map(written).join('')}`);
}

function differingLines({ field, before, after }: FieldChange): string[] {
  const parts = isLines(before) && isLines(after) && diffLines(before, after, { maxEditLength: MOST_EDITS });
  if (!parts) return [];
  const lines = parts.flatMap(({ value, added, removed }) => {
    const changed = added || removed ? value.replace(/\n$/, '').split('\n') : [];
    return changed.map((line) => `${added ? '+' : '-'} ${line}`);
  });
  return [`${field} (- sent, + live):`, ...lines];
}

function isLines(value: Json | undefined): value is string {
  return typeof value === 'string' && value.includes('\n');
}

function brief(value: Json | undefined): string {
  if (value === undefined) return 'unset';
  const text = JSON.stringify(value);
  return text.length > LONGEST_VALUE ? `a value of ${text.length} characters` : text;
}
