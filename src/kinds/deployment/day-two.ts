import { VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { RequestError, unlessUnavailable } from '../../vra/errors.js';
import { mark } from '../../vra/marker.js';
import type { Template } from './catalog.js';
import { leaseTime, meetsLease } from './lease.js';
import { CONSUMER, submit, type Waiter } from './requests.js';
import { leaseHolders, type ResourceView, type Tree } from './resources.js';

/** An action to request on one resource. */
export interface Job {
  readonly resource: ResourceView;
  /** For messages: "power off". */
  readonly verb: string;
  /**
   * Matches the action's binding id. The end of that is the same on every appliance, unlike the action's id and name.
   */
  readonly binding: RegExp;
  readonly data?: JsonObject;
}

export interface Action {
  id: string;
  name?: string;
  bindingId?: string | null;
}

export function destroyJob({ root }: Tree): Job {
  return { resource: root, verb: 'destroy', binding: /\.destroy$/i };
}

export function powerJobs(trees: readonly Tree[], power: 'on' | 'off'): Job[] {
  const binding = power === 'on' ? /\.PowerOn$/i : /\.PowerOff$/i;
  return trees
    .flatMap((tree) => tree.machines)
    .filter(({ status }) => status?.toLowerCase() !== power)
    .map((resource) => ({ resource, verb: `power ${power}`, binding }));
}

export function leaseJobs(trees: readonly Tree[], leaseEnd: string): Job[] {
  const data = { 'provider-ExpirationDate': new Date(leaseTime(leaseEnd)).toISOString() };
  return trees
    .flatMap(leaseHolders)
    .filter(({ lease }) => !meetsLease(leaseEnd, lease?.end))
    .map((resource) => ({ resource, verb: 'change the lease of', binding: /\.changelease$/i, data }));
}

function pickAction(actions: readonly Action[], { resource, verb, binding }: Job): Action {
  const action = actions.find(({ bindingId }) => binding.test(bindingId ?? ''));
  if (action) return action;
  const state = resource.status ? `, which is ${resource.status}` : '';
  throw new VraformError('refused', `The appliance offers no action to ${verb} ${resource.name}${state}.`, {
    hint: "The actions on offer depend on the resource's owner and state, and on the user's entitlement.",
  });
}

export async function listActions(vra: VraClient, resource: ResourceView): Promise<Action[]> {
  return (await vra.list<Action>(actionsPath(resource), { orderBy: ['id', ''] }).catch(unlessUnavailable)) ?? [];
}

export async function findAction(vra: VraClient, job: Job): Promise<Action> {
  return pickAction(await listActions(vra, job.resource), job);
}

/** The template of the job's action, and the path to which it is sent once it is filled in. */
export async function openForm(vra: VraClient, job: Job): Promise<{ path: string; template: Template }> {
  const path = actionsPath(job.resource) + apiPath`/${(await findAction(vra, job)).id}/requests`;
  return { path, template: await vra.get<Template>(`${path}/template`) };
}

/**
 * Sends a request and follows it. Returns what is still pending. A request that got no answer in time counts as
 * pending too, because an error would let the engine send it again before the appliance lists the first one.
 */
export async function sendOnce(
  vra: VraClient,
  path: string,
  body: JsonObject,
  waiter: Waiter,
): Promise<string | undefined> {
  const sent = await submit(vra, path, body).catch((error: unknown) => {
    if (error instanceof RequestError && error.outcome === 'running') return error;
    throw error;
  });
  return typeof sent === 'string'
    ? waiter.follow(sent)
    : `The appliance may be working on the request: ${sent.message}`;
}

function fillAction(template: Template, name: string, { data }: Job): JsonObject {
  return { ...template, description: mark(name), data: { ...template.data, ...data } };
}

/** Runs the jobs in turn, since a deployment takes one action at a time. Returns what is still pending. */
export async function runJobs(
  vra: VraClient,
  name: string,
  jobs: readonly Job[],
  waiter: Waiter,
): Promise<string | undefined> {
  for (const [index, job] of jobs.entries()) {
    if (index > 0 && waiter.stopped) return `${waiter.stopped} Apply again to ${job.verb} ${job.resource.name}.`;
    const { path, template } = await openForm(vra, job);
    const pending = await waiter.follow(await submit(vra, path, fillAction(template, name, job)));
    if (pending) return pending;
  }
  return undefined;
}

function actionsPath(resource: ResourceView): string {
  return CONSUMER + apiPath`/resources/${resource.resourceId}/actions`;
}
