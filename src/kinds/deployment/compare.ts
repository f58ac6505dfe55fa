import { VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { refId } from '../../core/ref.js';
import type { VraClient } from '../../vra/client.js';
import { sameName } from '../identity/principals.js';
import type { Observation } from '../kind.js';
import { catalogFor, itemsCalled, readTemplate } from './catalog.js';
import { asDeclared, inputsBeyond, requestedInputs } from './inputs.js';
import { leaseTime, meetsLease } from './lease.js';
import type { LiveDeployment } from './live.js';
import { standingOf } from './requests.js';
import { leaseHolders } from './resources.js';
import { type Spec, schema } from './schema.js';

/** The live spec, cut down to what the manifest speaks of. */
export async function observeDeployment(
  vra: VraClient,
  wanted: Spec,
  live: LiveDeployment,
): Promise<Observation<Spec>> {
  const { request, trees } = live.raw;
  const spec: Spec = { ...live.spec, power: wanted.power && live.spec.power, leaseEnd: leaseAsWanted(wanted, live) };
  const unseen: string[] = [];
  if (await isSameItem(vra, wanted, live)) spec.catalogItem = wanted.catalogItem;
  if (wanted.power && !live.pending && trees.every((tree) => tree.machines.length === 0)) {
    spec.power = wanted.power;
    unseen.push('power, because the deployment has no machines');
  }
  if (!request) {
    const { requestedFor, reasons, inputs } = wanted;
    unseen.push('requestedFor, reasons and inputs, because this user cannot read its request');
    return { spec: { ...spec, requestedFor, reasons, inputs }, notChecked: unseen.join('; ') };
  }
  const { inputs, hidden } = asDeclared(requestedInputs(request.requestData), wanted.inputs ?? {});
  if (hidden.length > 0) unseen.push(`the inputs ${hidden.join(', ')}, which the appliance keeps secret`);
  if (request.state === 'PARTIALLY_SUCCESSFUL') unseen.push(`whether it is whole. ${standingOf(request)}`);
  // Who runs vraform changes, so an owner that is left out is never a reason to replace machines.
  const isOwner = wanted.requestedFor === undefined || sameName(wanted.requestedFor, request.requestedFor);
  const requestedFor = isOwner ? wanted.requestedFor : request.requestedFor;
  return { spec: { ...spec, requestedFor, inputs }, notChecked: unseen.join('; ') || undefined };
}

/** The spec that would request the same deployment again. */
export async function describeDeployment(vra: VraClient, live: LiveDeployment): Promise<Spec> {
  const { leaseEnd } = live.spec;
  const isRunning = leaseEnd !== undefined && leaseTime(leaseEnd) > Date.now();
  return normalize(schema, {
    ...live.spec,
    inputs: await inputsOf(vra, live),
    // The day says enough, and the seconds would differ on every appliance.
    leaseEnd: isRunning ? leaseEnd.slice(0, 10) : undefined,
  });
}

async function inputsOf(vra: VraClient, { raw: { request } }: LiveDeployment): Promise<JsonObject | undefined> {
  const [itemId, groupId] = [request?.catalogItemRef?.id, request?.organization?.subtenantRef];
  if (!itemId || !groupId) return undefined;
  try {
    const template = await readTemplate(vra, itemId, groupId, undefined);
    return inputsBeyond(template.data ?? {}, requestedInputs(request?.requestData));
  } catch (error) {
    // An item that is retired has no template, and so no way to tell inputs from defaults.
    if (error instanceof VraformError && error.code === 'refused') return undefined;
    throw error;
  }
}

function leaseAsWanted({ leaseEnd }: Spec, live: LiveDeployment): string | undefined {
  if (leaseEnd === undefined) return undefined;
  const holders = live.raw.trees.flatMap(leaseHolders);
  const isMet = holders.length > 0 && holders.every(({ lease }) => meetsLease(leaseEnd, lease?.end));
  return isMet ? leaseEnd : live.spec.leaseEnd;
}

/** A request may keep the name that its item had then, and a renamed item is no reason to replace machines. */
async function isSameItem(vra: VraClient, wanted: Spec, { spec, raw }: LiveDeployment): Promise<boolean> {
  const id = raw.request?.catalogItemRef?.id ?? raw.trees[0]?.root.catalogItemId;
  if (typeof wanted.catalogItem !== 'string') return refId(wanted.catalogItem) === id;
  if (wanted.catalogItem === spec.catalogItem) return true;
  return itemsCalled(await catalogFor(vra, undefined), wanted.catalogItem).some((item) => item.catalogItemId === id);
}
