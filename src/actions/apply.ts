import { cannotUseSnapshot, type Diagnostic, VraformError } from '../core/errors.js';
import type { Plan } from '../core/plan.js';
import type { Mark } from '../core/record.js';
import type { ApplyResult } from '../core/results.js';
import { ApplyContext } from '../engine/apply/context.js';
import { declined, runSteps } from '../engine/apply/scheduler.js';
import { verify } from '../engine/apply/stale-check.js';
import { restorePlan } from '../engine/plan/patch.js';
import { Reader } from '../engine/read/reader.js';
import { declareDeployments } from '../kinds/deployment/adoption/claims.js';
import { kinds } from '../kinds/index.js';
import { checkPlan } from '../manifest/load/plan-file.js';
import type { VraClient } from '../vra/client.js';
import type { ApplyOptions } from './options.js';
import { planProject } from './plan.js';
import { keepForUndo, namesAndIds } from './records/body.js';
import { Recorder, type Recording } from './records/recorder.js';
import { interruptible, withAppliance } from './run/appliance.js';
import { withProject } from './run/project.js';
import { readSecrets } from './run/secrets.js';
import { savedEnvironment } from './saved/environment.js';
import type { Home } from './saved/place.js';
import { checkSavedPlan } from './saved/plans.js';

const SHAPING_OPTIONS = {
  targets: '--target',
  destroy: '--destroy',
  rotate: '--rotate',
  maxDeletes: '--max-deletes',
  allowReplace: '--allow-replace',
  vars: '--var',
} as const;

/** Applies `options.plan`, or else a new plan. After the first write, a failure is in the result and is not thrown. */
export function apply(options: ApplyOptions = {}): Promise<ApplyResult> {
  return applyRecorded(options, undefined);
}

/** The same for the CLI. With `recording` the run enters the project's history. `planFile` is where `options.plan` lay. */
export async function applyRecorded(
  options: ApplyOptions,
  recording: Recording | undefined,
  planFile?: string,
): Promise<ApplyResult> {
  if (options.snapshot !== undefined) throw cannotUseSnapshot('An apply');
  if (options.plan?.snapshot) {
    const message = 'This plan was made from a snapshot, and the appliance may have changed since.';
    throw new VraformError('refused', message, { hint: 'Plan again without --snapshot, and save that with --out.' });
  }
  if (options.plan)
    return applySaved(restorePlan(kinds, checkPlan(options.plan, 'The plan')), planFile, options, recording);
  return withProject(options, async (run) => {
    const { root, protect } = run.settings;
    const plan = await interruptible(planProject(run, options), options.signal);
    const home = { root, isProject: true, hasProtect: protect.length > 0 };
    return confirmAndExecute(plan, run.reader.vra, options, { root, recording: recording && { ...recording, home } });
  });
}

async function applySaved(
  plan: Plan,
  file: string | undefined,
  options: ApplyOptions,
  recording: Recording | undefined,
): Promise<ApplyResult> {
  for (const [option, flag] of Object.entries(SHAPING_OPTIONS)) {
    if (options[option as keyof typeof SHAPING_OPTIONS] === undefined) continue;
    throw new VraformError('usage', `A saved plan runs as it was reviewed, so ${flag} cannot apply to it.`, {
      hint: `Pass ${flag} to \`vraform plan\`.`,
    });
  }
  const { settings, connection } = savedEnvironment(plan, options, 'plan');
  const home = checkSavedPlan(plan, file, settings, options);
  const run = { root: settings.root, recording: recording && { ...recording, home } };
  const connected = (vra: VraClient): Promise<ApplyResult> => {
    declareDeployments(vra, plan.steps);
    return execute(plan, vra, options, run, true);
  };
  return withAppliance(options, connected, connection);
}

interface Execution {
  /** The folder in which `fromFile` secrets are read. */
  readonly root: string;
  readonly recording: (Recording & { readonly home: Home }) | undefined;
}

export async function confirmAndExecute(
  plan: Plan,
  vra: VraClient,
  options: ApplyOptions,
  execution: Execution,
): Promise<ApplyResult> {
  const answer = options.confirm?.(plan) ?? true;
  if (!(await interruptible(Promise.resolve(answer), options.signal))) return declined(plan);
  // An answer that had to be waited for leaves time for the appliance to change.
  return execute(plan, vra, options, execution, answer instanceof Promise);
}

async function execute(
  plan: Plan,
  vra: VraClient,
  options: ApplyOptions,
  { root, recording }: Execution,
  mayBeStale: boolean,
): Promise<ApplyResult> {
  const { signal = new AbortController().signal, timeoutMs = 3_600_000, onEvent = () => undefined } = options;
  if (mayBeStale) vra.cache.forget();
  const context = new ApplyContext(new Reader(vra, 'any'), kinds, plan);
  const secrets = readSecrets(plan, root, options, vra.redactor);
  await interruptible(vra.login(), signal);
  const resumed = mayBeStale ? await interruptible(verify(context, plan), signal) : new Map();
  let recorder: Recorder | undefined;
  if (recording && (plan.steps.length > 0 || recording.file !== undefined)) {
    const body = recording.isOff ? namesAndIds(plan) : await interruptible(keepForUndo(context, plan), signal);
    const warn = (diagnostic: Diagnostic): void => onEvent({ type: 'warning', diagnostic });
    recorder = new Recorder(recording, recording.home, plan, body, warn);
  }
  try {
    const note = (mark: Mark): void => recorder?.note(mark);
    const result = await runSteps(context, plan, { resumed, secrets, signal, timeoutMs, onEvent, note });
    if (plan.undo?.isWhole && result.outcome === 'done') note({ state: 'complete' });
    return result;
  } finally {
    recorder?.close();
  }
}
