import { resolve } from 'node:path';
import { type Diagnostic, failureOf, VraformError } from '../../core/errors.js';
import type { Json } from '../../core/json.js';
import type { Plan, Step } from '../../core/plan.js';
import type { Declared } from '../../core/project.js';
import type { Redactor } from '../../core/redactor.js';
import { count } from '../../core/text.js';
import { checkSecretSource, readSecret, type SecretContext } from '../../manifest/load/secrets.js';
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
    for (const text of textsInJson(value)) redactor.addForFiles(text);
    return value;
  });
}

/** The secrets that the manifests name, as far as they are at hand, so that a trace or a snapshot can mask them. */
export function secretsAtHand(objects: readonly Declared[], root: string, options: PlanOptions): string[] {
  const context = contextOf(root, options);
  const values = new Set<string>();
  for (const source of objects.flatMap(({ secrets }) => Object.values(secrets)))
    failureOf(() => values.add(readSecret(source, context)));
  return [...values].flatMap((value) => [value, ...textsInJson(value)]);
}

/** The objects whose `secretInputs` cannot be read here, so that nothing tells their values from other inputs. */
export function lackingSecretInputs(objects: readonly Declared[], root: string, options: PlanOptions): Declared[] {
  const context = contextOf(root, options);
  return objects.filter(
    ({ secrets: { secretInputs } }) => secretInputs && failureOf(() => readSecret(secretInputs, context)).length > 0,
  );
}

/** One secret may hold several as JSON, as `secretInputs` does. */
function textsInJson(secret: string): string[] {
  try {
    return valuesIn(JSON.parse(secret));
  } catch {
    return [];
  }
}

/** A number counts from four digits on, as a PIN has. A smaller one would mask every count that happens to equal it. */
function valuesIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return value === '' ? [] : [value];
  if (typeof value === 'number') return String(value).length >= 4 ? [String(value)] : [];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(valuesIn) : [];
}

function contextOf(root: string, { allowSecretsFrom = [], env = process.env }: PlanOptions): SecretContext {
  return { root, env, allowedFolders: allowSecretsFrom.map((folder) => resolve(folder)) };
}

function forEachSecret<T>(
  { steps }: Plan,
  root: string,
  options: PlanOptions,
  visit: (...args: Parameters<typeof readSecret>) => T,
): Map<Step, Record<string, T>> {
  const context = contextOf(root, options);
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
