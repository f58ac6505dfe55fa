import type { DriftFinding, DriftReport, DriftStatus } from '../../core/results.js';
import { changeLines, type Line } from '../changes.js';

export const STATUSES: Readonly<Record<DriftStatus, { title: string; meaning: string }>> = {
  changed: { title: 'Changed', meaning: 'live differs from declared' },
  missing: { title: 'Missing', meaning: 'declared, but not live' },
  unexpected: { title: 'Unexpected', meaning: 'live, and apply would delete it' },
  notChecked: { title: 'Not checked', meaning: 'could not be compared in full' },
  unmanaged: { title: 'Unmanaged', meaning: 'not declared and left alone; not drift' },
};
export const STATUS_ORDER = Object.keys(STATUSES) as DriftStatus[];

export function verdictOf({ drifted, summary }: DriftReport): string {
  const counts = STATUS_ORDER.filter((status) => summary[status] > 0).map(
    (status) => `${summary[status]} ${STATUSES[status].title.toLowerCase()}`,
  );
  return `${drifted ? 'Drift:' : 'No drift.'} ${[...counts, `${summary.inSync} in sync`].join(', ')}.`;
}

/** What there is to say about a finding beside its fields. */
export function remarksOn({ status, modifiedAt, possibleRename, detail }: DriftFinding): string[] {
  return [
    ...(detail ? [detail] : []),
    ...(possibleRename
      ? [`It may have been renamed to ${possibleRename}. To rename it back, list the new name in previousNames.`]
      : []),
    ...(modifiedAt && (status === 'changed' || status === 'unexpected') ? [`Last modified ${modifiedAt}.`] : []),
  ];
}

/** Reads from declared to live: what happened on the appliance. */
export function linesOf(finding: DriftFinding): Line[] {
  return [
    ...(finding.fields ?? []).flatMap(({ field, declared, live }) => changeLines(field, declared, live)),
    ...remarksOn(finding).map((text): Line => ({ mark: ' ', text })),
  ];
}
