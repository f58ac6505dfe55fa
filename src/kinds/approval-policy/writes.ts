import { VraformError } from '../../core/errors.js';
import type { VraClient } from '../../vra/client.js';
import type { Run, Write, Written } from '../kind.js';
import { refuseOn } from '../refusals.js';
import { changedFields, touches } from '../wire.js';
import { encodePhases, type LivePolicy, markedDescription, POLICIES, policyPath, STATES, type Wire } from './codec.js';
import { checkWaitingRequests } from './pending.js';
import { findType } from './policy-types.js';
import type { Spec } from './schema.js';

export async function createPolicy(vra: VraClient, write: Write<Spec>): Promise<Written> {
  const { name, spec, replaces } = write;
  const policyType = await findType(vra, spec.type ?? 'request');
  const id = await vra.create(POLICIES, {
    name,
    description: markedDescription(spec.description, replaces),
    policyType,
    state: firstState(spec),
    phases: await encodePhases(vra, policyType.phaseTypes ?? [], spec),
  });
  if (id === undefined) return {};
  write.onCreated?.(id);
  if (spec.status === 'inactive') await moveTo(vra, id, STATES.inactive);
  return { id };
}

export async function updatePolicy(vra: VraClient, live: LivePolicy, write: Write<Spec>): Promise<Written> {
  const { spec, changes } = write;
  const { raw } = live;
  if (raw.state === STATES.draft) {
    const description = markedDescription(spec.description, live.replaces);
    const phaseTypes = raw.policyType.phaseTypes ?? (raw.phases ?? []).map(({ phasetype }) => phasetype);
    await vra.put(policyPath(live.id), {
      ...raw,
      ...changedFields(live, write, { description: { description } }),
      state: firstState(spec),
      phases: await encodePhases(vra, phaseTypes, spec, raw.phases ?? [], (phase) => touches(changes, phase)),
    });
  } else if (live.name !== write.name || changes.some(({ path }) => path[0] !== 'status')) {
    const hint = 'Plan again, and the policy is replaced. If you use --target, include the policy.';
    throw new VraformError('refused', 'It is not a draft, so it cannot be edited in place.', { hint });
  }
  await moveTo(vra, live.id, STATES[spec.status ?? 'active']);
  return {};
}

export async function removePolicy(vra: VraClient, live: LivePolicy, run: Run): Promise<Written> {
  // A request may have come in between the plan and the moment at which its entitlement was repointed.
  refuseOn(await checkWaitingRequests(vra, live));
  if (live.raw.state === STATES.active) {
    run.progress('Retiring it.');
    await moveTo(vra, live.id, STATES.inactive);
  }
  await vra.delete(policyPath(live.id));
  return {};
}

/** Only a policy that has been active can be retired. */
function firstState({ status }: Spec): string {
  return status === 'draft' ? STATES.draft : STATES.active;
}

/** A PUT to the state that it already has fails. */
async function moveTo(vra: VraClient, id: string, state: string): Promise<void> {
  const raw = await vra.get<Wire>(policyPath(id));
  if (raw.state !== state) await vra.put(policyPath(id), { ...raw, state });
}
