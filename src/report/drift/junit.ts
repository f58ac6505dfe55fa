import { groupBy } from '../../core/json.js';
import type { ObjectName } from '../../core/plan.js';
import type { DriftFinding, DriftReport } from '../../core/results.js';
import { snapshotText } from '../../core/snapshot-note.js';
import { markupText } from '../escape.js';
import { linesOf, STATUSES } from './wording.js';

type Case = ObjectName & Partial<Pick<DriftFinding, 'status'>> & { readonly xml: string };

/** One suite per kind. Drift is a failure; what is unmanaged or not checked is skipped, and so never a pass. */
export function driftJunit({ findings, inSync, checkedAt, snapshot }: DriftReport): string {
  const cases = [
    ...findings.map(findingCase),
    ...inSync.map((object): Case => ({ ...object, xml: `${opening(object)}/>` })),
  ];
  const suites = [...groupBy(cases, ({ kind }) => kind)].flatMap(([kind, members]) => [
    `  <testsuite name="${markupText(kind)}" ${totals(members)} timestamp="${checkedAt.slice(0, 19)}">`,
    ...members.map(({ xml }) => `    ${xml}`),
    '  </testsuite>',
  ]);
  const name = snapshot ? `vraform drift, ${snapshotText(snapshot)}` : 'vraform drift';
  const head = ['<?xml version="1.0" encoding="UTF-8"?>', `<testsuites name="${name}" ${totals(cases)}>`];
  return `${[...head, ...suites, '</testsuites>'].join('\n')}\n`;
}

function findingCase(finding: DriftFinding): Case {
  const { title, meaning } = STATUSES[finding.status];
  const element = isSkipped(finding) ? 'skipped' : 'failure';
  const body = linesOf(finding).map(({ mark, text }) => markupText(`${mark} ${text}`));
  // An object can be both changed and not checked, and test names must differ.
  const named = finding.status === 'notChecked' ? { ...finding, address: `${finding.address} (not checked)` } : finding;
  const xml = `${opening(named)}><${element} message="${title}: ${meaning}">${body.join('\n')}</${element}></testcase>`;
  return { ...finding, xml };
}

function opening({ kind, address }: ObjectName): string {
  return `<testcase classname="${markupText(kind)}" name="${markupText(address)}"`;
}

function isSkipped({ status }: Pick<Case, 'status'>): boolean {
  return status === 'unmanaged' || status === 'notChecked';
}

function totals(cases: readonly Case[]): string {
  const skipped = cases.filter(isSkipped).length;
  const failures = cases.filter(({ status }) => status !== undefined).length - skipped;
  return `tests="${cases.length}" failures="${failures}" errors="0" skipped="${skipped}"`;
}
