import { VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { refId } from '../../core/ref.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { sameName } from '../identity/principals.js';
import type { Observation } from '../kind.js';
import { explainMissing } from './adoption/checks.js';
import { DEPLOYMENT } from './adoption/claims.js';
import { catalogFor, itemsCalled, readTemplate } from './catalog.js';
import type { LiveDeployment } from './decode.js';
import { leaseTime, meetsLease } from './lease.js';
import { machinesPart } from './machines/compare.js';
import { describeMachines } from './machines/describe.js';
import { readComponents } from './machines/read.js';
import { withOverruledInputs } from './machines/template.js';
import { ownerPart } from './owner.js';
import type { Part } from './part.js';
import { type ComparedInputs, compareInputs, inputsBeyond, requestedInputs } from './requested.js';
import { standingOf } from './requests.js';
import { leaseHolders } from './resources.js';
import { type Spec, schema } from './schema.js';
import { descriptionPart, reasonsPart } from './texts.js';

/** A manifest must name a catalog item, but machines that were imported into the appliance came from none. */
const NO_ITEM = 'unknown';

/**
 * The live side of the diff. A field that the manifest leaves out is mostly left out here too, and so stays as it is.
 */
export async function observeDeployment(
  vra: VraClient,
  wanted: Spec,
  live: LiveDeployment,
): Promise<Observation<Spec>> {
  if (live.implied && wanted.adopt) return { spec: wanted, warnings: [await explainMissing(vra, wanted.adopt)] };
  const parts = await Promise.all([
    itemPart(vra, wanted, live),
    descriptionPart(vra, wanted, live),
    reasonsPart(wanted, live),
    ownerPart(vra, wanted, live),
    machinesPart(vra, wanted, live),
    dayTwoPart(wanted, live),
    requestPart(wanted, live),
    outagePart(live),
  ]);
  return {
    spec: Object.assign({ ...live.spec }, ...parts.map(({ spec }) => spec)),
    notChecked: parts.flatMap(({ unseen }) => unseen ?? []).join('; ') || undefined,
    warnings: parts.flatMap(({ warnings }) => warnings ?? []),
  };
}

function outagePart({ name, outage, spec: { adopt } }: LiveDeployment): Part {
  if (!outage) return { spec: {} };
  const destroy = `run \`vraform apply --destroy --target ${quote(`${DEPLOYMENT}/${name}`)}\``;
  const hint = `To start over, ${destroy}, then ${adopt ? 'remove `adopt` and apply' : 'apply'}.`;
  return { spec: {}, warnings: [{ message: `It is out of service: ${outage}.`, hint }] };
}

/** Power and lease. One that cannot be seen or set now, as on a machine that is missing, is reported as not checked. */
function dayTwoPart({ power, leaseEnd }: Spec, live: LiveDeployment): Part {
  const spec = { power: power && live.spec.power, leaseEnd: leaseAsWanted(leaseEnd, live) };
  if (live.pending) return { spec };
  const { trees } = live.raw;
  const machines = trees.flatMap((tree) => tree.machines);
  const unseen: string[] = [];
  if (leaseEnd !== undefined && spec.leaseEnd !== leaseEnd) {
    const hasHolder = machines.length > 0 || (!live.outage && trees.some(({ root }) => root.lease));
    const isOver = live.outage !== undefined && leaseTime(leaseEnd) <= Date.now();
    if (!hasHolder || isOver) {
      spec.leaseEnd = leaseEnd;
      unseen.push(`leaseEnd, because ${isOver ? 'it has passed' : 'the deployment shows no machines'}`);
    }
  }
  // A new lease brings an expired machine back, so that its power can be set.
  const revives = spec.leaseEnd !== leaseEnd;
  const stuck = machines.find(({ status }) => !(revives ? /^(on|off|expired)$/i : /^(on|off)$/i).test(status ?? ''));
  if (power && (stuck || machines.length === 0)) {
    spec.power = power;
    const why = stuck ? `${stuck.name} is ${stuck.status ?? 'in no known state'}` : 'the deployment shows no machines';
    unseen.push(`power, because ${why}`);
  }
  return { spec, unseen };
}

/** The fields that only the provisioning request shows: whom it was for, and its inputs. */
function requestPart(wanted: Spec, { spec: { adopt }, raw: { request } }: LiveDeployment): Part {
  if (adopt || !request) {
    const { requestedFor, inputs, extraInputs } = wanted;
    const why = 'requestedFor, reasons and inputs, because its request is gone or this user cannot read it';
    return { spec: { requestedFor, inputs, extraInputs }, unseen: adopt ? [] : [why] };
  }
  const requested = requestedInputs(request.requestData);
  const compare = (field: 'inputs' | 'extraInputs'): ComparedInputs => {
    const { inputs, unseen } = compareInputs(requested, wanted[field] ?? {}, field);
    return { inputs: withOverruledInputs(inputs, wanted[field] ?? {}, wanted.machines), unseen };
  };
  const [known, extra] = [compare('inputs'), compare('extraInputs')];
  const unseen = [...known.unseen, ...extra.unseen];
  if (request.state === 'PARTIALLY_SUCCESSFUL') unseen.push(`whether all of it was built. ${standingOf(request)}`);
  // Without requestedFor, the request was for whoever ran vraform. A run by another user must not replace the machines.
  const isOwner = wanted.requestedFor === undefined || sameName(wanted.requestedFor, request.requestedFor);
  const requestedFor = isOwner ? wanted.requestedFor : request.requestedFor;
  return { spec: { requestedFor, inputs: known.inputs, extraInputs: extra.inputs }, unseen };
}

/** For `import`: the spec that would request the same deployment again, or that adopts it with its sizes. */
export async function describeDeployment(vra: VraClient, live: LiveDeployment): Promise<Spec> {
  const { leaseEnd, adopt, businessGroup } = live.spec;
  if (adopt) {
    // Power and lease are left out, so that the people who use these machines stay free to change them.
    const catalogItem = live.spec.catalogItem || NO_ITEM;
    return normalize(schema, {
      catalogItem,
      businessGroup,
      adopt,
      machines: describeMachines(await readComponents(vra, live.raw.trees)),
    });
  }
  const isRunning = leaseEnd !== undefined && leaseTime(leaseEnd) > Date.now();
  return normalize(schema, {
    ...live.spec,
    machines: undefined,
    inputs: await inputsOf(vra, live),
    // Only the day is written, because the time of day would differ on each appliance that the manifest is used for.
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

function leaseAsWanted(leaseEnd: string | undefined, live: LiveDeployment): string | undefined {
  if (leaseEnd === undefined) return undefined;
  const holders = live.raw.trees.flatMap(leaseHolders);
  const isMet = holders.length > 0 && holders.every(({ lease }) => meetsLease(leaseEnd, lease?.end));
  return isMet ? leaseEnd : live.spec.leaseEnd;
}

/** A request may keep the name that its item had then, and a renamed item is no reason to replace machines. */
async function itemPart(vra: VraClient, { catalogItem }: Spec, { spec, raw }: LiveDeployment): Promise<Part> {
  const id = raw.request?.catalogItemRef?.id ?? raw.trees[0]?.root.catalogItemId;
  const same = { spec: { catalogItem } };
  if (catalogItem === spec.catalogItem || (id && refId(catalogItem) === id)) return same;
  if (!id && !spec.catalogItem) return { ...same, unseen: ['catalogItem, which the deployment does not name'] };
  if (typeof catalogItem !== 'string') return { spec: {} };
  const items = await catalogFor(vra, undefined).catch(unlessUnavailable);
  if (!items?.length) return { ...same, unseen: ['catalogItem, because this user sees no catalog to look it up in'] };
  return itemsCalled(items, catalogItem).some((item) => item.catalogItemId === id) ? same : { spec: {} };
}
