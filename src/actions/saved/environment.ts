import { VraformError } from '../../core/errors.js';
import type { Plan } from '../../core/plan.js';
import type { ProjectSettings } from '../../core/project.js';
import { type Connection, resolveConnection } from '../../vra/connection.js';
import type { ProjectOptions, RunOptions } from '../options.js';
import { settingsOf } from '../run/settings.js';

/** A project's settings for the environment of a saved plan or record, or for none if the project does not have it. */
export function settingsFor(environment: string | undefined, { dir, vars }: ProjectOptions): ProjectSettings {
  const plain = settingsOf({ dir, vars });
  return environment !== undefined && plain.environments.includes(environment)
    ? settingsOf({ dir, vars, environment })
    : plain;
}

/** The plan or record says where to go. A project, if one is at hand, must agree and may add its certificate authority. */
export function savedEnvironment(
  { url, tenant, environment }: Pick<Plan, 'url' | 'tenant' | 'environment'>,
  options: RunOptions,
  what: 'plan' | 'record',
): { settings: ProjectSettings; connection: Connection } {
  if (options.environment !== undefined && options.environment !== environment) {
    const madeFor = environment === undefined ? 'no environment' : `the environment ${environment}`;
    const hint = `${what === 'plan' ? 'Apply' : 'Undo'} the ${what} that was made for it.`;
    throw new VraformError('usage', `The ${what} was made for ${madeFor}, not for ${options.environment}.`, { hint });
  }
  const settings = settingsFor(environment, options);
  const chosen = settings.environment;
  const destination = { name: `the ${what}`, url, tenant, caFile: chosen?.caFile };
  const connection = resolveConnection(options.env ?? process.env, destination);
  const isOtherUrl = chosen?.url && !isAt(chosen.url, url);
  if (!isOtherUrl && (!chosen?.tenant || chosen.tenant === tenant)) return { settings, connection };
  const message = `The ${what} is for ${url}, tenant ${tenant}, but vraform.yaml has the environment ${environment} elsewhere.`;
  throw new VraformError('usage', message, {
    hint: what === 'plan' ? 'Make a new plan.' : 'Give --dir a copy of the project from the time of the apply.',
  });
}

/** Whether a `url` of vraform.yaml is the appliance at `origin`. */
export function isAt(url: string, origin: string): boolean {
  return URL.canParse(url) && new URL(url).origin === origin;
}
