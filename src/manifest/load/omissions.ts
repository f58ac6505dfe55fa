// A key that an entry lacks, or leaves empty where a value is required, is one mistake, however many fields and manifests read it.
import type { Diagnostic } from '../../core/errors.js';
import { groupBy, isRecord } from '../../core/json.js';
import type { Entry } from '../../core/project.js';
import { nearest, quote } from '../../core/text.js';
import type { ObjectReading } from './object.js';
import { writtenListOf } from './origins.js';
import { entriesText, type Finding } from './report-once.js';
import type { Omission } from './variables.js';

type Use = Omission & { readonly finding: Finding };

/** The findings of these readings, with each missing key told once. */
export function findingsOf(readings: readonly ObjectReading[]): Finding[] {
  const findings: Finding[] = [];
  const uses: Use[] = [];
  for (const { diagnostics, omissions, entries } of readings) {
    for (const diagnostic of diagnostics) {
      const omission = omissions?.get(diagnostic);
      if (omission) uses.push({ ...omission, finding: [diagnostic, entries] });
      else findings.push([diagnostic, entries]);
    }
  }
  const byList = [...groupBy(uses, ({ entry }) => writtenListOf(entry.list)).values()];
  return [
    ...findings,
    ...byList.flatMap((ofList) => [
      ...ofOneList(ofList.filter(({ isEmpty }) => !isEmpty)),
      ...leftEmpty(ofList.filter(({ isEmpty }) => isEmpty)),
    ]),
  ];
}

function leftEmpty(uses: readonly Use[]): Finding[] {
  return [...groupBy(uses, ({ key }) => key)].map(([key, same]): Finding => {
    const entries = [...new Map(same.map(({ entry }) => [entry.index, entry])).values()];
    const [first] = entries;
    const reader = same[0]?.finding[0].location;
    const message = `${quote(key)} is empty in ${entriesText(entries)}, and ${reader?.file}:${reader?.line} needs a value.`;
    const hint = first?.list.origin?.rows ? 'Fill in the cell.' : 'Give it a value: this field cannot be left out.';
    return [{ severity: 'error', message, hint, location: first?.list.locate(first.index) }, undefined];
  });
}

function ofOneList(uses: readonly Use[]): Finding[] {
  const known = new Set(uses[0]?.entry.list.values.flatMap((value) => (isRecord(value) ? Object.keys(value) : [])));
  const isInSomeEntry = ({ key }: Use): boolean => known.has(key) || known.has(key.replace(/\..*/s, ''));
  // A key that no entry has is more likely misspelt in the manifest, so it is shown at the first place that reads it.
  const unknown = groupBy(
    uses.filter((use) => !isInSomeEntry(use)),
    ({ key }) => key,
  );
  const inManifests = [...unknown.values()].flatMap((same) => {
    const placeOf = ({ finding: [{ location }] }: Use): string => JSON.stringify(location);
    const [first = []] = groupBy(same, placeOf).values();
    return first.map(({ finding }) => finding);
  });
  const byEntry = [...groupBy(uses.filter(isInSomeEntry), ({ entry }) => entry.index).values()];
  const inEntries = [...groupBy(byEntry, (own) => JSON.stringify(keysOf(own))).values()].map((alike): Finding => {
    const entries = alike.flatMap((own) => own[0]?.entry ?? []);
    return [lacking(entries, alike[0] ?? []), undefined];
  });
  return [...inManifests, ...inEntries];
}

function keysOf(uses: readonly Use[]): string[] {
  return [...new Set(uses.map(({ key }) => key))].sort();
}

/** For entries that lack the same keys. `uses` are those of the first one. */
function lacking(entries: readonly Entry[], uses: readonly Use[]): Diagnostic {
  const [first] = entries;
  const keys = keysOf(uses);
  const reader = uses[0]?.finding[0].location;
  const present = isRecord(first?.value) ? Object.keys(first.value) : [];
  const isInAll = (key: string): boolean => !!first?.list.values.every((value) => isRecord(value) && key in value);
  const slip = keys.flatMap((key) =>
    nearest(
      key,
      present.filter((each) => !isInAll(each)),
      1,
    ),
  )[0];
  const nulls = keys.map((key) => `${key}: null`).join(', ');
  return {
    severity: 'error',
    message: `There is no key ${keys.map(quote).join(' or ')} in ${entriesText(entries)}. ${reader?.file}:${reader?.line} reads ${quote(uses[0]?.key ?? '')}.`,
    hint: `${slip ? `Check the spelling of ${quote(slip)}. ` : ''}Every entry needs every key. For "none", add \`${nulls}\` to the entry.`,
    location: first?.list.locate(first.index),
  };
}
