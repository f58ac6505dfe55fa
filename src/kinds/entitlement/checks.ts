import { refText } from '../../core/ref.js';
import { referencesIn } from '../../core/references.js';
import { quote } from '../../core/text.js';
import { releaseOf } from '../../vra/about.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { policyPath } from '../approval-policy/codec.js';
import { allGroups } from '../business-group/index.js';
import type { Preflight, Problem } from '../kind.js';
import { problemsOf } from '../refusals.js';
import { touches } from '../wire.js';
import { actionText, chooseOperation, listOperations } from './actions.js';
import type { Wire } from './codec.js';
import { expiryTime } from './expiry.js';
import { checkMembership } from './membership.js';
import { checkTypedPrincipal } from './principals.js';
import { checkNewPriority } from './priority.js';
import { checkRivals } from './rivals.js';
import { type Spec, schema } from './schema.js';
import { actionTag } from './tags.js';

type Change = Preflight<Spec, Wire>;

export function checkSpec(spec: Spec): Problem[] {
  return [...checkAudience(spec), ...checkExpiry(spec)];
}

function checkExpiry({ expires }: Spec): Problem[] {
  if (expires === undefined || !Number.isNaN(expiryTime(expires))) return [];
  return [
    {
      severity: 'error',
      message: `There is no such date or time as ${expires}.`,
      hint: 'Correct it.',
      path: ['expires'],
    },
  ];
}

function checkAudience({ principals, allUsers, status }: Spec): Problem[] {
  if (principals && allUsers) {
    return [
      { severity: 'error', message: 'It has both principals and allUsers.', hint: 'Keep one.', path: ['allUsers'] },
    ];
  }
  if (principals || allUsers || status !== 'active') return [];
  const hint = 'List users or groups under principals, or set `allUsers: true`.';
  return [{ severity: 'error', message: 'An active entitlement must say whom it is for.', hint, path: ['principals'] }];
}

export async function checkWrite(vra: VraClient, change: Change): Promise<Problem[]> {
  const { spec, live, isProvided } = change;
  const principals = (spec.principals ?? [])
    .filter((name) => !live?.spec.principals?.includes(name))
    .map(async (name) => {
      const problems = await checkTypedPrincipal(vra, name, ['principals', name], isProvided);
      return problems.length > 0 ? problems : checkMembership(vra, change, name);
    });
  const found = await Promise.all([
    checkAllUsers(vra, change),
    checkActions(vra, change),
    checkPolicies(vra, change),
    checkRivals(vra, change),
    checkNewPriority(vra, change),
    ...principals,
  ]);
  return [...checkFixedFields(change), ...checkPastExpiry(change), ...checkNewServices(change), ...found.flat()];
}

export async function checkRemoval(vra: VraClient): Promise<Problem[]> {
  return (await Promise.all([checkDeleteRoute(vra), checkGroupIsKnown(vra)])).flat();
}

async function checkGroupIsKnown(vra: VraClient): Promise<Problem[]> {
  if (await vra.cache.read('entitled-groups', 'any', () => allGroups(vra)).catch(unlessUnavailable)) return [];
  const message =
    'This user may not list business groups, so the business group name shown for this entitlement may be out of date.';
  return [{ severity: 'warning', message, hint: 'Check in the console that this is the entitlement you mean.' }];
}

async function checkDeleteRoute(vra: VraClient): Promise<Problem[]> {
  // A version that cannot be read may be an early one.
  if (/^7\.[4-9]/.test((await releaseOf(vra)).productVersion)) return [];
  const message = 'This release may have no way to delete an entitlement. It is then left inactive and empty.';
  return [{ severity: 'warning', message, hint: 'Later plans count that as deleted.' }];
}

function checkFixedFields({ spec, live, changes }: Change): Problem[] {
  const problems: Problem[] = [];
  if (live && spec.status === 'draft' && touches(changes, 'status')) {
    const message = `It is ${live.spec.status}, and an entitlement cannot return to draft.`;
    problems.push({ severity: 'error', message, hint: 'Use `status: inactive`.', path: ['status'] });
  }
  if (live && touches(changes, 'businessGroup')) {
    const message = 'The live entitlement belongs to another business group, and cannot move.';
    const hint = 'Give the manifest another name, or delete the live entitlement.';
    problems.push({ severity: 'error', message, hint, path: ['businessGroup'] });
  }
  return problems;
}

function checkPastExpiry({ spec: { status, expires }, changes }: Change): Problem[] {
  if (status !== 'active' || !expires || !touches(changes, 'expires') || expiryTime(expires) > Date.now()) return [];
  const message = `${expires} is in the past, so the entitlement gives nothing.`;
  return [{ severity: 'warning', message, hint: 'Give a later date, or `status: inactive`.', path: ['expires'] }];
}

function checkNewServices({ spec, changes, specOf }: Change): Problem[] {
  const isAdded = (name: string): boolean =>
    changes.some(({ path, before }) => path.length === 2 && path[0] === 'services' && path[1] === name && !before);
  return (spec.services ?? [])
    .map(({ name }) => refText(name))
    .filter((name) => isAdded(name) && specOf(['services', name, 'name'])?.status === 'inactive')
    .map((name) => ({
      severity: 'error',
      message: `The service ${quote(name)} is inactive, so it cannot be entitled.`,
      hint: 'Make it active, or list its items.',
      path: ['services', name],
    }));
}

async function checkAllUsers(vra: VraClient, { spec, live }: Change): Promise<Problem[]> {
  if (!spec.allUsers || live?.raw.allUsers !== undefined || !(await releaseOf(vra)).before71) return [];
  const message = 'vRA 7.0 may not know allUsers, and the step would then fail.';
  return [{ severity: 'warning', message, hint: 'List users or groups under principals.', path: ['allUsers'] }];
}

/** The write makes sure that each policy is active. This says beforehand where it will not be able to. */
async function checkPolicies(vra: VraClient, { spec, changes, idOf }: Change): Promise<Problem[]> {
  const isPutToWork = (path: readonly string[]): boolean =>
    touches(changes, 'status') || changes.some((change) => change.path[0] === path[0] && change.path[1] === path[1]);
  const linked = referencesIn(schema, spec).filter(({ kind, path }) => kind === 'ApprovalPolicy' && isPutToWork(path));
  const checks = [...new Map(linked.map((each) => [idOf(each.path), each]))].map(
    async ([id, { ref, path }]): Promise<Problem[]> => {
      if (id === undefined) return [];
      const read = vra.cache.read(`linked-policy/${id}`, 'any', () => vra.get(policyPath(id)));
      if (await read.catch(unlessUnavailable)) return [];
      const message = `The approval policy ${quote(refText(ref))} cannot be read, so it is not known to be active.`;
      return [
        {
          severity: 'warning',
          message,
          hint: 'Under a policy that is not active, no request waits for approval.',
          path,
        },
      ];
    },
  );
  return (await Promise.all(checks)).flat();
}

async function checkActions(vra: VraClient, { spec, live, isProvided }: Change): Promise<Problem[]> {
  const had = new Set(live?.spec.actions?.map(actionText));
  // An action that a declared package supplies is looked up when the step runs.
  const added = (spec.actions ?? []).filter(
    (action) => !had.has(actionText(action)) && !(action.target && isProvided(actionTag(action.name))),
  );
  if (added.length === 0) return [];
  const operations = vra.cache.read('resource-operations', 'any', () => listOperations(vra));
  const lookUps = added.map((action) =>
    problemsOf(
      operations.then((all) => chooseOperation(all, action)),
      ['actions', actionText(action)],
    ),
  );
  return (await Promise.all(lookUps)).flat();
}
