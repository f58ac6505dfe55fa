import { resolve } from 'node:path';
import { type Diagnostic, VraformError } from '../../core/errors.js';
import type { Plan, Step } from '../../core/plan.js';
import type { Redactor } from '../../core/redactor.js';
import { count } from '../../core/text.js';
import { checkSecretSource, readSecret } from '../../manifest/load/secrets.js';
import type { PlanOptions } from '../options.js';

/** Refuses a secret source that is not allowed. It reads no value, so a plan needs none. */
export function checkSecrets(plan: Plan, root: string, options: PlanOptions): void {
  forEachSecret(plan, root, options, checkSecretSource);
}

/** Reads every secret that the plan sends, so that a missing one stops the run before its first write. */
export function readSecrets(
  plan: Plan,
  root: string,
  options: PlanOptions,
  redactor: Redactor,
): Map<Step, Record<string, string>> {
  return forEachSecret(plan, root, options, (source, context) => {
    const value = readSecret(source, context);
    redactor.add(value);
    return value;
  });
}

function forEachSecret<T>(
  { steps }: Plan,
  root: string,
  { allowSecretsFrom = [], env = process.env }: PlanOptions,
  visit: (...args: Parameters<typeof readSecret>) => T,
): Map<Step, Record<string, T>> {
  const context = { root, env, allowedFolders: allowSecretsFrom.map((folder) => resolve(folder)) };
  const diagnostics: Diagnostic[] = [];
  const valuesOf = ({ secrets = {}, address, location }: Step): [string, T][] =>
    Object.entries(secrets).flatMap(([field, source]): [string, T][] => {
      try {
        return [[field, visit(source, context)]];
      } catch (error) {
        if (!(error instanceof VraformError)) throw error;
        diagnostics.push({
          severity: 'error',
          message: `${field}: ${error.message}`,
          hint: error.hint,
          address,
          location,
        });
        return [];
      }
    });
  const values = new Map(steps.map((step) => [step, Object.fromEntries(valuesOf(step))]));
  if (diagnostics.length === 0) return values;
  throw new VraformError('refused', `Cannot use ${count(diagnostics.length, 'secret')}. Nothing was changed.`, {
    diagnostics,
  });
}
