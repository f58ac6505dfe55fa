import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { checkTypedPrincipal } from '../entitlement/principals.js';
import type { Preflight, Problem } from '../kind.js';
import { problemsOf } from '../refusals.js';
import type { Wire } from './codec.js';
import { faultIn } from './criteria.js';
import { findType } from './policy-types.js';
import { type Level, levelsOf, type Spec } from './schema.js';

const WHEN_HINT =
  'Write { field: NAME, equals: VALUE }, with contains or startsWith as the other tests, or { all: [...] }, { any: [...] } or { not: ... }.';

export function checkSpec(spec: Spec): Problem[] {
  return levelsOf(spec).flatMap(({ phase, level }) =>
    faultsOf(level).map(
      ([fault, hint]): Problem => ({
        severity: 'error',
        message: `The level ${quote(level.name)} ${fault}.`,
        hint,
        path: [phase],
      }),
    ),
  );
}

function faultsOf({ approvers, external, when, criteria }: Level): [fault: string, hint: string][] {
  const faults: [string, string][] = [];
  const malformed = when && faultIn(when);
  if (!approvers && !external) faults.push(['has no approvers', 'List users or groups under approvers.']);
  if (malformed) faults.push([`has a condition that cannot be read: ${malformed}`, WHEN_HINT]);
  if (when && criteria) faults.push(['has both when and criteria', 'Keep one.']);
  return faults;
}

export async function checkWrite(
  vra: VraClient,
  { spec, live, isProvided }: Preflight<Spec, Wire>,
): Promise<Problem[]> {
  const known = new Set(levelsOf(live?.spec ?? {}).flatMap(({ level }) => level.approvers ?? []));
  const approvers = levelsOf(spec).flatMap(({ phase, level }) =>
    (level.approvers ?? [])
      .filter((name) => !known.has(name))
      .map((name) => checkTypedPrincipal(vra, name, [phase], isProvided)),
  );
  const type = live ? [] : problemsOf(findType(vra, spec.type ?? 'request'), ['type']);
  const problems = (await Promise.all([type, ...approvers])).flat();
  if (spec.status !== 'active' || levelsOf(spec).length > 0) return problems;
  const message = 'It has no levels, so it approves every request.';
  return [...problems, { severity: 'warning', message, hint: 'Add a level under preApproval.' }];
}
