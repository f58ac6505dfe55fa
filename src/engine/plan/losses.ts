import type { JsonObject } from '../../core/json.js';
import type { Step } from '../../core/plan.js';
import type { Kind, Live, Loss, Problem, Transition } from '../../kinds/kind.js';
import type { VraClient } from '../../vra/client.js';
import type { Change } from './preflight.js';

export function secretFields({ schema }: Kind): string[] {
  return Object.entries(schema.properties ?? {}).flatMap(([field, { writeOnly }]) => (writeOnly ? field : []));
}

/** What a step takes away: what its kind says, and the secrets, which can never be read back. */
export async function findLosses(vra: VraClient, kind: Kind, step: Change, live: Live | undefined): Promise<Loss[]> {
  const { action, name, after, changes = [], secrets = {} } = step;
  const before = live && (step.before ?? live.spec);
  const transition = { action: live ? action : 'create', name, changes, live, before, after };
  const own = (await kind.takesAway?.(vra, transition as Transition<JsonObject, unknown>)) ?? [];
  if (!live) return own;
  if (live.inexpressible) return [{ what: `all of it, since ${live.inexpressible}`, irreversible: true }, ...own];
  const overwritten = action === 'update' ? Object.keys(secrets) : secretFields(kind);
  return [...own, ...overwritten.map((field) => ({ what: `any old ${field}`, irreversible: true }))];
}

export function refusalsAmong(losses: readonly Loss[]): Problem[] {
  return losses.flatMap(({ refusal }): Problem[] => (refusal ? [{ ...refusal, severity: 'error' }] : []));
}

/** The losses as a step carries them. */
export function lossFields(losses: readonly Loss[]): Pick<Step, 'takesAway' | 'irreversible'> {
  const takesAway = losses
    .filter(({ isAddition }) => !isAddition)
    .map(({ what, irreversible, destroys, object }) => ({
      what,
      irreversible: irreversible || undefined,
      destroys: destroys || undefined,
      object,
    }));
  const irreversible = losses.flatMap(({ what, irreversible }) => (irreversible ? what : []));
  return {
    takesAway: takesAway.length > 0 ? takesAway : undefined,
    irreversible: irreversible.length > 0 ? irreversible : undefined,
  };
}
