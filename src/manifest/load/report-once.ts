import type { Diagnostic } from '../../core/errors.js';
import { groupBy, isRecord } from '../../core/json.js';
import type { Entry } from '../../core/project.js';
import { quote } from '../../core/text.js';

/** A diagnostic, and the entries that generated its object, if any did. */
export type Finding = readonly [Diagnostic, readonly Entry[] | undefined];

const MOST_ENTRIES = 3;
/** Beyond this many wordings of one finding, the cause is the manifest and not its entries. */
const MOST_WORDINGS = 5;

/** What is wrong in the same way with several objects of a manifest becomes one diagnostic, which names the entries. */
export function reportOnce(findings: readonly Finding[]): Diagnostic[] {
  return [...groupBy(findings, (finding) => (finding[1] ? gistOf(finding[0]) : finding)).values()].flatMap((alike) => {
    const byWording = [...groupBy(alike, ([{ message }]) => message).values()];
    return (byWording.length > MOST_WORDINGS || isOnePerObject(alike) ? [alike] : byWording).flatMap(withEntries);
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
  return [
    severity,
    location?.file,
    location?.line,
    location?.column,
    message.replace(/"(\\.|[^"\\])*"|\d+/g, ''),
  ].join();
}

/** Every object of the manifest has the finding, and has it once. */
function isOnePerObject(alike: readonly Finding[]): boolean {
  const size = alike[0]?.[1]?.reduce((product, { list }) => product * list.values.length, 1);
  return alike.length === size && new Set(alike.map(([, entries]) => entries)).size === size;
}

function withEntries(findings: readonly Finding[]): Diagnostic[] {
  const [diagnostic, first] = findings[0] ?? [];
  if (!diagnostic || !first) return diagnostic ? [diagnostic] : [];
  const byList = groupBy(new Set(findings.flatMap(([, entries = []]) => entries)), ({ list }) => list);
  // A list of which every entry has the finding is not what causes it.
  const causes = [...byList].filter(([list, entries]) => entries.length < list.values.length);
  const named = (causes.length > 0 ? causes : [...byList]).map(([, entries]) => entriesText(entries));
  return [{ ...diagnostic, message: `${diagnostic.message}\nFor ${named.join('; ')}.` }];
}
