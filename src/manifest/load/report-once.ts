import type { Diagnostic } from '../../core/errors.js';
import { groupBy, isRecord } from '../../core/json.js';
import type { Entry } from '../../core/project.js';
import { quote } from '../../core/text.js';

/** A diagnostic, and the entries that generated its object, if any did. */
export type Finding = readonly [Diagnostic, readonly Entry[] | undefined];

const MOST_ENTRIES = 3;
/** Beyond this many wordings of one finding, the cause is the manifest and not its entries. */
const MOST_WORDINGS = 5;
/** What an entry can put into a message: quoted text, or a number. */
const VALUE = /"(\\.|[^"\\])*"|\d+/g;

/** What is wrong in the same way with several objects of a manifest becomes one diagnostic, which names the entries. */
export function reportOnce(findings: readonly Finding[]): Diagnostic[] {
  return [...groupBy(findings, (finding) => (finding[1] ? gistOf(finding[0]) : finding)).values()].flatMap((alike) => {
    const byWording = [...groupBy(alike, ([{ message }]) => message).values()];
    const hasOneHint = new Set(alike.map(([{ hint }]) => hint)).size === 1;
    const isOneMistake = byWording.length > MOST_WORDINGS || (isOnePerObject(alike) && hasOneHint);
    return isOneMistake ? withOtherValues(byWording) : byWording.flatMap(withEntries);
  });
}

/** As in `team "web" (teams.yaml:2), "data" (teams.yaml:3) and 98 more`. They are entries of one list. */
export function entriesText(entries: readonly Entry[]): string {
  const shown = entries.slice(0, MOST_ENTRIES).map(({ list, index, value }) => {
    const label = isRecord(value) ? value.name : value;
    const { file, line } = list.locate(index);
    return `${label === undefined || typeof label === 'object' ? `#${index + 1}` : quote(String(label))} (${file}:${line})`;
  });
  const more = entries.length > shown.length ? ` and ${entries.length - shown.length} more` : '';
  return `${entries[0]?.list.name} ${shown.join(', ')}${more}`;
}

/** Its place, and its words without the values that entries put into them. */
function gistOf({ severity, location, message }: Diagnostic): string {
  return [severity, location?.file, location?.line, location?.column, message.replace(VALUE, '')].join();
}

/** Every object of the manifest has the finding, and has it once. */
function isOnePerObject(alike: readonly Finding[]): boolean {
  const size = alike[0]?.[1]?.reduce((product, { list }) => product * list.values.length, 1);
  return alike.length === size && new Set(alike.map(([, entries]) => entries)).size === size;
}

/** One diagnostic for wordings that differ only in their values. Each value is named with the entries that have it. */
function withOtherValues([first = [], ...others]: readonly (readonly Finding[])[]): Diagnostic[] {
  const valuesOf = (findings: readonly Finding[]): string[] => findings[0]?.[0].message.match(VALUE) ?? [];
  const lines = others.slice(0, MOST_WORDINGS - 1).map((findings) => {
    const differing = valuesOf(findings).filter((value, index) => value !== valuesOf(first)[index]);
    return `Likewise ${differing.join(', ')} for ${causesOf(findings)}.`;
  });
  const rest = others.slice(lines.length).flat();
  if (rest.length > 0) lines.push(`Likewise other values for ${causesOf(rest)}.`);
  return withEntries(first).map((each) => ({ ...each, message: [each.message, ...lines].join('\n') }));
}

function withEntries(findings: readonly Finding[]): Diagnostic[] {
  const [diagnostic, first] = findings[0] ?? [];
  if (!diagnostic || !first) return diagnostic ? [diagnostic] : [];
  return [{ ...diagnostic, message: `${diagnostic.message}\nFor ${causesOf(findings)}.` }];
}

function causesOf(findings: readonly Finding[]): string {
  const byList = groupBy(new Set(findings.flatMap(([, entries = []]) => entries)), ({ list }) => list);
  // If every entry of a list has the finding, that list is not what causes it.
  const causes = [...byList].filter(([list, entries]) => entries.length < list.values.length);
  return (causes.length > 0 ? causes : [...byList]).map(([, entries]) => entriesText(entries)).join('; ');
}
