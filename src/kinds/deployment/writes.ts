import { VraformError } from '../../core/errors.js';
import { refId } from '../../core/ref.js';
import type { VraClient } from '../../vra/client.js';
import { RequestError } from '../../vra/errors.js';
import { markReworded } from '../../vra/marker.js';
import type { Run, Write, Written } from '../kind.js';
import { refuseOn } from '../refusals.js';
import { touches } from '../wire.js';
import { Adjustment, type Settings } from './adjust.js';
import { explainMissing } from './adoption/checks.js';
import {
  chooseItem,
  fillTemplate,
  listCatalogItems,
  parseSecretInputs,
  readTemplate,
  requestsPath,
} from './catalog.js';
import { checkLease } from './checks.js';
import { destroyJob, runJobs } from './day-two.js';
import type { LiveDeployment } from './decode.js';
import { readDeployment } from './live.js';
import { isDestroy, isOpen, standingOf, submit, succeeded, Waiter } from './requests.js';
import type { Spec } from './schema.js';
import { setDescription } from './texts.js';

export async function provision(vra: VraClient, write: Write<Spec>): Promise<Written> {
  const { name, spec, secrets } = write;
  if (spec.adopt) refuseOn([await explainMissing(vra, spec.adopt)]);
  const secretInputs = parseSecretInputs(vra, secrets.secretInputs);
  refuseOn(checkLease(spec.leaseEnd));
  const groupId = refId(spec.businessGroup) ?? '';
  const { catalogItemId } = chooseItem(await listCatalogItems(vra, { onBehalfOf: spec.requestedFor }), spec, groupId);
  const template = await readTemplate(vra, catalogItemId, groupId, spec.requestedFor);
  const body = { ...fillTemplate(template, name, spec, secretInputs), businessGroupId: groupId };
  const waiter = new Waiter(vra, write);
  const id = await submit(vra, requestsPath(catalogItemId), body);
  write.onCreated?.(id);
  try {
    const pending = await waiter.follow(id);
    if (pending) return { id, pending };
    const live = await waiter.until(() => readDeployment(vra, id), Boolean);
    if (!live) return { id, pending: `Request ${id} succeeded, but its deployment is not listed yet.` };
    if (waiter.stopped && (spec.power || spec.leaseEnd || spec.owner)) {
      return { id, pending: `It is provisioned. ${waiter.stopped} Apply again to set its power, lease and owner.` };
    }
    return { id, pending: await new Adjustment(vra, live, spec, waiter).run(spec) };
  } catch (error) {
    // The request has been accepted. The outcome `running` keeps the engine from sending it again after a later fault.
    const passing = error instanceof RequestError && error.outcome !== 'refused';
    throw passing ? new RequestError(error.message, { ...error, outcome: 'running' }) : error;
  }
}

export async function change(vra: VraClient, live: LiveDeployment, write: Write<Spec>): Promise<Written> {
  const { spec, changes } = write;
  if (changes.length === 0) {
    const hint = 'Destroy the deployment and request it again.';
    throw new VraformError('refused', 'secretInputs go only with a request, so they cannot be rotated.', { hint });
  }
  const wanted: Settings = {
    owner: touches(changes, 'owner') ? spec.owner : undefined,
    power: touches(changes, 'power') ? spec.power : undefined,
    leaseEnd: touches(changes, 'leaseEnd') ? spec.leaseEnd : undefined,
  };
  refuseOn(checkLease(wanted.leaseEnd));
  for (const { root } of touches(changes, 'description') ? live.raw.trees : [])
    await setDescription(
      vra,
      root,
      live.spec.adopt ? (spec.description ?? '') : markReworded(live.name, spec.description),
    );
  return { pending: await new Adjustment(vra, live, spec, new Waiter(vra, write)).run(wanted, changes) };
}

export async function destroy(vra: VraClient, found: LiveDeployment, run: Run): Promise<Written> {
  const waiter = new Waiter(vra, run);
  let live: LiveDeployment | undefined = found;
  // Wait for any open request first. If that request destroys the deployment, nothing is left to do.
  for (let open = openRequest(live); open; open = openRequest(live)) {
    const request = await waiter.watch(open);
    if (isOpen(request)) return { pending: waiter.pending(request) };
    const wasWhole = live.raw.trees.some(({ root }) => root.resourceId === request.resourceRef?.id);
    if (isDestroy(request) && wasWhole) {
      if (succeeded(request)) return awaitGone(vra, found.id, waiter);
      throw new VraformError('appliance', standingOf(request), { hint: 'Put the cause right, then plan again.' });
    }
    live = await readDeployment(vra, found.id);
    if (!live) return {};
    if (waiter.stopped) return { pending: `${waiter.stopped} Apply again to destroy it.` };
  }
  const pending = await runJobs(vra, live.name, live.raw.trees.map(destroyJob), waiter);
  return pending ? { pending } : awaitGone(vra, found.id, waiter);
}

function openRequest({ raw: { request, actions } }: LiveDeployment): string | undefined {
  return request && isOpen(request) ? request.id : actions[0]?.id;
}

async function awaitGone(vra: VraClient, id: string, waiter: Waiter): Promise<Written> {
  const pending = 'The destroy request succeeded, but the deployment is not yet seen to be gone.';
  try {
    const left = await waiter.until(
      () => readDeployment(vra, id),
      (live) => !live,
    );
    return left ? { pending } : {};
  } catch (error) {
    // If this were thrown, the engine would think that the destroy request was lost, and might send it again.
    if (error instanceof RequestError) return { pending: `${pending} ${error.message}` };
    throw error;
  }
}
