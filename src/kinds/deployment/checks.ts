import { isError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import { refName } from '../../core/ref.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { isErrorAnswer } from '../../vra/errors.js';
import { businessGroupTag } from '../business-group/index.js';
import { checkDestroyable, checkEntitled, explainNoDestroy } from '../entitlement/deployments.js';
import { entitlementTag } from '../entitlement/tags.js';
import { checkPrincipal } from '../identity/principals.js';
import type { Preflight, Problem, Removal, Tag } from '../kind.js';
import { problemsOf } from '../refusals.js';
import { asNotChecked } from '../unanswered.js';
import { touches } from '../wire.js';
import { checkAdoptingSpec, explainMissing, warnOfNamesake } from './adoption/checks.js';
import { catalogFor, chooseItem, isEntitled, misfits, readTemplate } from './catalog.js';
import { destroyJob, findAction, type Job, leaseJobs, powerJobs } from './day-two.js';
import type { LiveDeployment, Raw } from './decode.js';
import { looksSecret, sharedPaths, textsIn } from './inputs.js';
import { leaseTime } from './lease.js';
import { checkMachineActions, checkMachines, checkNewMachines, demandsOf } from './machines/checks.js';
import { checkLimits } from './machines/limits.js';
import { readWork } from './machines/work.js';
import { checkOwner, ownerJob } from './owner.js';
import { isOpen, standingOf } from './requests.js';
import type { Spec } from './schema.js';

const STEP_FAILS = 'Unless that changes, this step fails.';
const LATER = 'It is checked again before the request is sent.';

export function catalogItemTag(spec: Spec): Tag {
  return `catalog-item:${refName(spec.catalogItem)}`;
}

export function checkSpec(spec: Spec): Problem[] {
  const { inputs = {}, extraInputs = {}, leaseEnd } = spec;
  const problems = [
    ...checkValues(inputs, 'inputs'),
    ...checkValues(extraInputs, 'extraInputs'),
    ...checkMachines(spec),
    ...checkAdoptingSpec(spec),
  ];
  for (const path of sharedPaths(inputs, extraInputs)) {
    const message = `${path.join('.')} is in both inputs and extraInputs.`;
    problems.push({ severity: 'error', message, hint: 'Keep one.', path: ['extraInputs', ...path] });
  }
  if (leaseEnd !== undefined && Number.isNaN(leaseTime(leaseEnd))) {
    const message = `${quote(leaseEnd)} is not a valid date.`;
    problems.push({ severity: 'error', message, hint: 'Write it as year-month-day.', path: ['leaseEnd'] });
  }
  return problems;
}

function checkValues(inputs: JsonObject, field: 'inputs' | 'extraInputs'): Problem[] {
  const problems: Problem[] = textsIn(inputs, [field])
    .filter(({ path }) => looksSecret(path))
    // No path, because a message with a path would print the line that holds the secret.
    .map(({ path }) => ({
      severity: 'error',
      message: `${path.join('.')} is a secret, and plans show inputs.`,
      hint:
        field === 'inputs' ? 'Move it to secretInputs.' : 'Move it to the JSON of secretInputs, under "extraInputs".',
    }));
  const instances = inputs._number_of_instances ?? '';
  if (instances !== '' && Number(instances) !== 1) {
    problems.push({
      severity: 'error',
      message: 'One manifest stands for one deployment.',
      hint: "Declare each by itself, or raise a component's count under `machines` for more machines.",
      path: [field, '_number_of_instances'],
    });
  }
  return problems;
}

export function checkLease(leaseEnd: string | undefined): Problem[] {
  if (leaseEnd === undefined || leaseTime(leaseEnd) > Date.now()) return [];
  const message = `leaseEnd ${leaseEnd} has passed, so the machines would expire at once.`;
  return [{ severity: 'error', message, hint: 'Set a later one, or remove the line.', path: ['leaseEnd'] }];
}

export async function checkChange(vra: VraClient, change: Preflight<Spec, Raw>): Promise<Problem[]> {
  const { spec, live, changes } = change;
  if (live?.pending) return [];
  if (!live && spec.adopt) return [await explainMissing(vra, spec.adopt)];
  const owner = !live || touches(changes, 'owner') ? spec.owner : undefined;
  const ownerProblems = owner
    ? await checkPrincipal(vra, { tenant: vra.tenant, name: owner, path: ['owner'] }, change.isProvided)
    : [];
  if (live)
    return [
      ...ownerProblems,
      ...(await checkPowerAndLease(vra, change, live)),
      ...(await checkInPlace(vra, change, live)),
    ];
  return [
    ...ownerProblems,
    ...(await warnOfNamesake(vra, change.name, spec)),
    ...checkLease(spec.leaseEnd),
    ...changes.flatMap(explainChangedInput),
    ...checkDestroyable(change),
    ...(await checkEntitled(vra, change)
      .then((problems) => problems ?? checkRequest(vra, change))
      .catch(asNotChecked('The request', ['catalogItem']))),
  ];
}

async function checkPowerAndLease(
  vra: VraClient,
  { spec, changes }: Preflight<Spec, Raw>,
  { raw: { trees } }: LiveDeployment,
): Promise<Problem[]> {
  if (spec.leaseEnd && touches(changes, 'leaseEnd')) {
    // Power is not checked, because an expired machine offers no action until the step has renewed its lease.
    return checkAction(vra, leaseJobs(trees, spec.leaseEnd), 'leaseEnd');
  }
  return spec.power && touches(changes, 'power') ? checkAction(vra, powerJobs(trees, spec.power), 'power') : [];
}

/** A change of machines or owner that the appliance would not take is an error, unless this plan may put that right. */
async function checkInPlace(vra: VraClient, change: Preflight<Spec, Raw>, live: LiveDeployment): Promise<Problem[]> {
  const { spec, changes, isChanging } = change;
  const { trees, request } = live.raw;
  const { owner } = spec;
  const jobs = owner && touches(changes, 'owner') ? trees.map((tree) => ownerJob(tree, owner)) : [];
  const actions = await Promise.all([checkMachineActions(vra, change, live), checkOffered(vra, jobs, 'owner')]).then(
    (problems) => problems.flat(),
    warnOfFailedListing,
  );
  const itemId = request?.catalogItemRef?.id ?? trees[0]?.root.catalogItemId ?? undefined;
  const limits = await checkLimits(vra, itemId, (await readWork(vra, trees, spec, changes)).flatMap(demandsOf));
  const asWarning = (problem: Problem): Problem =>
    isError(problem)
      ? { ...problem, severity: 'warning', hint: 'Unless an earlier step changes that, this one fails.' }
      : problem;
  return [
    ...(isChanging(entitlementTag(spec.businessGroup)) ? actions.map(asWarning) : actions),
    ...(isChanging(catalogItemTag(spec)) ? limits.map(asWarning) : limits),
  ];
}

/** An input can differ although nobody has edited the manifest, since an approver may edit a request. */
function explainChangedInput({ field, path, before, after }: FieldChange): Problem[] {
  if (before === undefined || (path[0] !== 'inputs' && path[0] !== 'extraInputs')) return [];
  const [declared, requested] = [after, before].map((value) => JSON.stringify(value ?? null));
  const message = `${field} is ${declared} here, but the deployment's request has ${requested}. An approver may have changed it.`;
  const hint =
    "To keep the machines, take the request's value with `vraform pull`. To resize them, set the size under `machines`.";
  return [{ severity: 'warning', message, hint, path }];
}

export async function checkDestroy(vra: VraClient, removal: Removal<Spec, Raw>): Promise<Problem[]> {
  const { live } = removal;
  const { raw } = live;
  // Only the warnings about its owner. `takesAway` reports the errors.
  const problems = (await checkOwner(vra, live)).filter((problem) => !isError(problem));
  const open = [...(raw.request ? [raw.request] : []), ...raw.actions].filter(isOpen);
  if (open.length > 0) {
    const message = `${open.map(standingOf).join(' ')} The delete waits for that to end.`;
    return [...problems, { severity: 'warning', message }];
  }
  const checkDestroyAction = async (): Promise<Problem[]> =>
    explainNoDestroy(vra, removal, await checkOffered(vra, raw.trees.map(destroyJob)));
  return [...problems, ...(await checkDestroyAction().catch(warnOfFailedListing))];
}

/** A power or lease action that one deployment lacks harms nothing, and so does not stop the rest of the plan. */
async function checkAction(vra: VraClient, jobs: readonly Job[], field: string): Promise<Problem[]> {
  return checkOffered(vra, jobs, field).then(
    (problems) => problems.map((each) => ({ ...each, severity: 'warning', message: `${each.message} ${STEP_FAILS}` })),
    warnOfFailedListing,
  );
}

/** A deployment whose actions the appliance fails to list must not keep the other deployments from their steps. */
function warnOfFailedListing(error: unknown): Problem[] {
  if (!isErrorAnswer(error)) throw error;
  return [{ severity: 'warning', message: `Its actions cannot be listed (${error.message}). ${STEP_FAILS}` }];
}

async function checkOffered(vra: VraClient, jobs: readonly Job[], ...path: string[]): Promise<Problem[]> {
  return (await Promise.all(jobs.map((job) => problemsOf(findAction(vra, job), path)))).flat();
}

async function checkRequest(vra: VraClient, { spec, idOf, isProvided }: Preflight<Spec, Raw>): Promise<Problem[]> {
  const groupId = idOf(['businessGroup']);
  const groupMayChange = isProvided(businessGroupTag(refName(spec.businessGroup) ?? ''));
  const items = groupId === undefined ? [] : await catalogFor(vra, spec.requestedFor);
  // A user who joins a group in this run is entitled to nothing in it yet.
  if (groupId === undefined || (groupMayChange && !items.some((item) => isEntitled(item, groupId)))) {
    const message = 'The catalog item and inputs cannot be checked until the business group is ready.';
    return [{ severity: 'warning', message, hint: LATER, path: ['businessGroup'] }];
  }
  const lookUp = async (): Promise<Problem[]> => {
    const { catalogItemId } = chooseItem(items, spec, groupId);
    const template = await readTemplate(vra, catalogItemId, groupId, spec.requestedFor);
    return [...misfits(template, spec), ...(await checkNewMachines(vra, catalogItemId, template, spec))];
  };
  const inputProblems = lookUp();
  const refusals = await problemsOf(inputProblems, ['catalogItem']);
  const problems = refusals.length > 0 ? refusals : await inputProblems;
  if (!isProvided(catalogItemTag(spec))) return problems;
  return problems.filter(isError).map((problem) => ({
    ...problem,
    severity: 'warning',
    hint: `${problem.hint} A declared package supplies the item and may change that. ${LATER}`,
  }));
}
