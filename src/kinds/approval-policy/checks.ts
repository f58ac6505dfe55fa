import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { faultIn, WHEN_HINT } from '../conditions/when.js';
import { checkTypedPrincipal } from '../entitlement/principals.js';
import type { Preflight, Problem } from '../kind.js';
import { problemsOf } from '../refusals.js';
import type { LivePolicy, Wire } from './codec.js';
import { checkFields } from './conditions.js';
import { findType } from './policy-types.js';
import { type Level, levelsOf, type Spec } from './schema.js';
import { checkUserTests } from './user-tests.js';

export function checkSpec(spec: Spec): Problem[] {
  return levelsOf(spec).flatMap(({ phase, level }) =>
    faultsOf(level).map(
      ([fault, hint]): Problem => ({
        severity: 'error',
        message: `The level ${quote(level.name)} ${fault}.`,
        hint,
        path: [phase, level.name],
      }),
    ),
  );
}

function faultsOf({ approvers, otherApprovers, external, when, criteria }: Level): [fault: string, hint: string][] {
  const faults: [string, string][] = [];
  const malformed = when && faultIn(when);
  if (!approvers && !otherApprovers && !external)
    faults.push(['has no approvers', 'List users or groups under approvers.']);
  if (malformed) faults.push([`has a condition that cannot be read: ${malformed}`, WHEN_HINT]);
  if (when && criteria) faults.push(['has both when and criteria', 'Keep one.']);
  if (criteria && !faultIn(criteria))
    faults.push(['has a condition under criteria that is written for when', 'Write `when` in place of `criteria`.']);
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
      .map((name) => checkTypedPrincipal(vra, name, [phase, level.name, 'approvers', name], isProvided)),
  );
  const checks = [checkTypeAndFields(vra, spec, live), checkUserTests(vra, spec, isProvided), ...approvers];
  const problems = (await Promise.all(checks)).flat();
  if (spec.status !== 'active' || levelsOf(spec).length > 0) return problems;
  const message = 'It has no levels, so it approves every request.';
  return [...problems, { severity: 'warning', message, hint: 'Add a level under preApproval.' }];
}

async function checkTypeAndFields(vra: VraClient, spec: Spec, live: LivePolicy | undefined): Promise<Problem[]> {
  if (live) return checkFields(vra, spec, live.raw.policyType.id);
  const name = spec.type ?? 'request';
  const type = vra.cache.read(`policy-type/${name}`, 'any', () => findType(vra, name));
  const problems = await problemsOf(type, ['type']);
  return problems.length > 0 ? problems : checkFields(vra, spec, (await type).id);
}
