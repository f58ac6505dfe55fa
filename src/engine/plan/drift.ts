import { isError, VraformError } from '../../core/errors.js';
import type { DriftField, DriftFinding, DriftReport, DriftStatus } from '../../core/results.js';
import type { Pair, Survey, Undeclared } from '../read/pairs.js';
import { compare } from './compare.js';
import { byAddress } from './planner.js';

const ORDER: readonly DriftStatus[] = ['changed', 'missing', 'unexpected', 'notChecked', 'unmanaged'];

/** Pure. `renames` pairs a missing object with the undeclared one that looks like it. */
export function makeDriftReport(
  survey: Survey,
  renames: ReadonlyMap<Pair, Undeclared>,
  { environment, checkedAt }: Pick<DriftReport, 'environment' | 'checkedAt'>,
): DriftReport {
  const { url, tenant, pairs, undeclared, diagnostics } = survey;
  if (diagnostics.some(isError)) {
    throw new VraformError('refused', 'No drift report was made, because it could not be complete.', { diagnostics });
  }
  const judged = pairs
    .filter((pair) => pair.goal !== 'dependency')
    .map((pair) => ({ pair, findings: findingsOf(pair, renames.get(pair)) }));
  const all = byAddress([...judged.flatMap((each) => each.findings), ...undeclared.map(undeclaredFinding)]);
  const findings = ORDER.flatMap((status) => all.filter((finding) => finding.status === status));
  const inSync = byAddress(judged.filter((each) => each.findings.length === 0).map(({ pair }) => pair.object));
  const total = (status: DriftStatus): number => findings.filter((finding) => finding.status === status).length;
  const summary = {
    changed: total('changed'),
    missing: total('missing'),
    unexpected: total('unexpected'),
    unmanaged: total('unmanaged'),
    notChecked: total('notChecked'),
    inSync: inSync.length,
  };
  const drifted = summary.changed + summary.missing + summary.unexpected > 0;
  return { formatVersion: 1, url, tenant, environment, checkedAt, drifted, summary, findings, inSync };
}

function findingsOf(pair: Pair, lookalike: Undeclared | undefined): DriftFinding[] {
  const { object, declared, goal, live, notChecked } = pair;
  const finding = (status: DriftStatus, more: Partial<DriftFinding>): DriftFinding => {
    const place = declared.locate?.();
    const location = place && { file: place.file, line: place.line, column: place.column };
    return { status, ...object, modifiedAt: live?.modifiedAt, location, ...more };
  };
  if (pair.replaced) return [finding('unexpected', { detail: 'A replace was cut short. Apply to finish it.' })];
  if (goal === 'remove') return live ? [finding('unexpected', { detail: 'Its manifest says `absent: true`.' })] : [];
  if (!live) return [finding('missing', { possibleRename: lookalike?.object.address })];
  if (live.pending || live.unreadable) return [finding('notChecked', { detail: live.pending ?? notChecked })];

  const difference = compare(pair);
  const outage = live.outage && `It is out of service: ${live.outage}.`;
  const fields: DriftField[] = [
    ...(difference?.previousName === undefined ? [] : [{ field: 'name', declared: declared.name, live: live.name }]),
    ...(difference?.changes ?? []).map(({ field, before, after }) => ({ field, declared: after, live: before })),
  ];
  return [
    ...(difference || outage ? [finding('changed', { fields, detail: outage })] : []),
    ...(notChecked ? [finding('notChecked', { detail: notChecked })] : []),
  ];
}

function undeclaredFinding({ object, live, owned }: Undeclared): DriftFinding {
  return { status: owned ? 'unexpected' : 'unmanaged', ...object, modifiedAt: live.modifiedAt };
}
