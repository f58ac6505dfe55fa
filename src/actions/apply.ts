import pLimit from 'p-limit';
import { type Diagnostic, VraformError } from '../core/errors.js';
import type { Plan } from '../core/plan.js';
import type { ProjectSettings } from '../core/project.js';
import type { ApplyResult } from '../core/results.js';
import { ApplyContext } from '../engine/apply/context.js';
import { declined, runSteps } from '../engine/apply/scheduler.js';
import { verify } from '../engine/apply/stale-check.js';
import { protectedSteps } from '../engine/gate/protection.js';
import { restorePlan } from '../engine/plan/patch.js';
import { Reader } from '../engine/read/reader.js';
import { keep } from '../engine/undo/keep.js';
import { kinds } from '../kinds/index.js';
import { checkPlan } from '../manifest/load/plan-file.js';
import type { VraClient } from '../vra/client.js';
import { type Connection, resolveConnection } from '../vra/connection.js';
import type { ApplyOptions } from './options.js';
import { planProject } from './plan.js';
import { RecordFile, type Recording } from './records/writer.js';
import { interruptible, withAppliance } from './run/appliance.js';
import { withProject } from './run/project.js';
import { readSecrets } from './run/secrets.js';
import { selectorOf, settingsOf } from './run/settings.js';

const SHAPING_OPTIONS = {
  targets: '--target',
  destroy: '--destroy',
  rotate: '--rotate',
  maxDeletes: '--max-deletes',
  allowReplace: '--allow-replace',
  vars: '--var',
} as const;

/** Plans and runs, or runs `options.plan`. It throws only before the first write; after that, the result tells. */
export function apply(options: ApplyOptions = {}): Promise<ApplyResult> {
  return applyRecorded(options, undefined);
}

/** The same, and with `recording` it saves what an undo needs. */
export async function applyRecorded(options: ApplyOptions, recording: Recording | undefined): Promise<ApplyResult> {
  if (options.plan) return applySaved(restorePlan(kinds, checkPlan(options.plan, 'The plan')), options, recording);
  return withProject(options, async (run) => {
    const plan = await interruptible(planProject(run, options), options.signal);
    const answer = options.confirm?.(plan) ?? true;
    if (!(await interruptible(Promise.resolve(answer), options.signal))) return declined(plan);
    // An answer that had to be waited for leaves time for the appliance to change.
    return execute(plan, run.reader.vra, run.settings, options, answer instanceof Promise, recording);
  });
}

function applySaved(plan: Plan, options: ApplyOptions, recording: Recording | undefined): Promise<ApplyResult> {
  for (const [option, flag] of Object.entries(SHAPING_OPTIONS)) {
    if (options[option as keyof typeof SHAPING_OPTIONS] === undefined) continue;
    throw new VraformError('usage', `A saved plan runs as it was reviewed, so ${flag} cannot apply to it.`, {
      hint: `Pass ${flag} to \`vraform plan\`.`,
    });
  }
  const connection = connectionFor(plan, options, 'plan');
  const { dir } = options;
  const environment = settingsOf({ dir }).environments.find((name) => name === plan.environment);
  const settings = settingsOf({ dir, environment });
  // An object may have become protected since the plan was made.
  const diagnostics = protectedSteps(plan.steps, selectorOf(settings.protect, 'protect'));
  if (diagnostics.length > 0)
    throw new VraformError('refused', 'The plan cannot run. Nothing was changed.', { diagnostics });
  return withAppliance(options, (vra) => execute(plan, vra, settings, options, true, recording), connection);
}

/** The plan or record says where to go. A project, if one is at hand, must agree and may add its certificate authority. */
export function connectionFor(
  { url, tenant, environment }: Pick<Plan, 'url' | 'tenant' | 'environment'>,
  options: ApplyOptions,
  what: 'plan' | 'record',
): Connection {
  if (options.environment !== undefined && options.environment !== environment) {
    const madeFor = environment === undefined ? 'no environment' : `the environment ${environment}`;
    const hint = `${what === 'plan' ? 'Apply' : 'Undo'} the ${what} that was made for it.`;
    throw new VraformError('usage', `The ${what} was made for ${madeFor}, not for ${options.environment}.`, { hint });
  }
  const project = settingsOf({ dir: options.dir });
  const known = environment !== undefined && project.environments.includes(environment);
  const chosen = known ? settingsOf({ dir: options.dir, environment }).environment : undefined;
  const connection = resolveConnection(options.env ?? process.env, {
    name: `the ${what}`,
    url,
    tenant,
    caFile: chosen?.caFile,
  });
  const elsewhere = (chosen?.url && new URL(chosen.url).origin !== url) || (chosen?.tenant && chosen.tenant !== tenant);
  if (!elsewhere) return connection;
  const message = `The ${what} is for ${url}, tenant ${tenant}, but vraform.yaml has the environment ${environment} elsewhere.`;
  throw new VraformError('usage', message, {
    hint: what === 'plan' ? 'Make a new plan.' : 'Give --dir the project as it was.',
  });
}

export async function execute(
  plan: Plan,
  vra: VraClient,
  settings: ProjectSettings,
  options: ApplyOptions,
  mayBeStale: boolean,
  recording: Recording | undefined,
): Promise<ApplyResult> {
  const { signal = new AbortController().signal, timeoutMs = 3_600_000, onEvent = () => undefined } = options;
  if (mayBeStale) vra.cache.forget();
  const context = new ApplyContext(new Reader(vra, 'any'), kinds, plan);
  const secrets = readSecrets(plan, settings.root, options, vra.redactor);
  await interruptible(vra.login(), signal);
  const resumed = mayBeStale ? await interruptible(verify(context, plan), signal) : new Map();
  let record: RecordFile | undefined;
  if (recording && (plan.steps.length > 0 || recording.file !== undefined)) {
    const kept = pLimit(vra.parallelism).map(plan.steps, (step) => keep(context, step));
    const warn = (diagnostic: Diagnostic): void => onEvent({ type: 'warning', diagnostic });
    record = new RecordFile(settings, recording, plan, await interruptible(kept, signal), warn);
  }
  try {
    const result = await runSteps(context, plan, {
      resumed,
      secrets,
      signal,
      timeoutMs,
      onEvent,
      note: (mark) => record?.note(mark),
    });
    if (recording?.isWhole && result.outcome === 'done') record?.note({ state: 'complete' });
    return result;
  } finally {
    record?.close();
  }
}
