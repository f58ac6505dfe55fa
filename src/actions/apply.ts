import { realpathSync } from 'node:fs';
import { VraformError } from '../core/errors.js';
import type { Plan } from '../core/plan.js';
import type { ApplyResult } from '../core/results.js';
import { ApplyContext } from '../engine/apply/context.js';
import { declined, runSteps } from '../engine/apply/scheduler.js';
import { verify } from '../engine/apply/stale-check.js';
import { protectedSteps } from '../engine/gate/protection.js';
import { restorePlan } from '../engine/plan/patch.js';
import { Reader } from '../engine/read/reader.js';
import { kinds } from '../kinds/index.js';
import { checkPlan } from '../manifest/load/plan-file.js';
import type { VraClient } from '../vra/client.js';
import { type Connection, resolveConnection } from '../vra/connection.js';
import type { ApplyOptions } from './options.js';
import { planProject } from './plan.js';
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
export async function apply(options: ApplyOptions = {}): Promise<ApplyResult> {
  if (options.plan) return applySaved(restorePlan(kinds, checkPlan(options.plan, 'The plan')), options);
  return withProject(options, async (run) => {
    const plan = await interruptible(planProject(run, options), options.signal);
    const answer = options.confirm?.(plan) ?? true;
    if (!(await interruptible(Promise.resolve(answer), options.signal))) return declined(plan);
    // An answer that had to be waited for leaves time for the appliance to change.
    return execute(plan, run.reader.vra, run.settings.root, options, answer instanceof Promise);
  });
}

function applySaved(plan: Plan, options: ApplyOptions): Promise<ApplyResult> {
  for (const [option, flag] of Object.entries(SHAPING_OPTIONS)) {
    if (options[option as keyof typeof SHAPING_OPTIONS] === undefined) continue;
    throw new VraformError('usage', `A saved plan runs as it was reviewed, so ${flag} cannot apply to it.`, {
      hint: `Pass ${flag} to \`vraform plan\`.`,
    });
  }
  const connection = connectionFor(plan, options);
  checkProtection(plan, options);
  const root = realpathSync(options.dir ?? '.');
  return withAppliance(options, (vra) => execute(plan, vra, root, options, true), connection);
}

/** An object may have become protected since the plan was made. */
function checkProtection({ steps, environment }: Plan, { dir }: ApplyOptions): void {
  const known = settingsOf({ dir }).environments.find((name) => name === environment);
  const diagnostics = protectedSteps(steps, selectorOf(settingsOf({ dir, environment: known }).protect, 'protect'));
  if (diagnostics.length > 0)
    throw new VraformError('refused', 'The plan cannot run. Nothing was changed.', { diagnostics });
}

/** The plan says where to go. A project, if one is at hand, must agree and may add its certificate authority. */
function connectionFor(plan: Plan, options: ApplyOptions): Connection {
  const { url, tenant, environment } = plan;
  if (options.environment !== undefined && options.environment !== environment) {
    const madeFor = environment === undefined ? 'no environment' : `the environment ${environment}`;
    const hint = 'Apply the plan that was made for it.';
    throw new VraformError('usage', `The plan was made for ${madeFor}, not for ${options.environment}.`, { hint });
  }
  const project = settingsOf({ dir: options.dir });
  const known = environment !== undefined && project.environments.includes(environment);
  const chosen = known ? settingsOf({ dir: options.dir, environment }).environment : undefined;
  const connection = resolveConnection(options.env ?? process.env, {
    name: 'the plan',
    url,
    tenant,
    caFile: chosen?.caFile,
  });
  const elsewhere = (chosen?.url && new URL(chosen.url).origin !== url) || (chosen?.tenant && chosen.tenant !== tenant);
  if (!elsewhere) return connection;
  const message = `The plan is for ${url}, tenant ${tenant}, but vraform.yaml has the environment ${environment} elsewhere.`;
  throw new VraformError('usage', message, { hint: 'Make a new plan.' });
}

async function execute(
  plan: Plan,
  vra: VraClient,
  root: string,
  options: ApplyOptions,
  mayBeStale: boolean,
): Promise<ApplyResult> {
  const { signal = new AbortController().signal, timeoutMs = 3_600_000, onEvent = () => undefined } = options;
  if (mayBeStale) vra.cache.forget();
  const context = new ApplyContext(new Reader(vra, 'any'), kinds, plan);
  const secrets = readSecrets(plan, root, options, vra.redactor);
  await interruptible(vra.login(), signal);
  const resumed = mayBeStale ? await interruptible(verify(context, plan), signal) : new Map();
  return runSteps(context, plan, { resumed, secrets, signal, timeoutMs, onEvent });
}
