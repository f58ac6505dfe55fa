import type { VraClient } from '../../vra/client.js';
import { readMarker } from '../../vra/marker.js';
import { sameName } from '../identity/principals.js';
import type { Problem } from '../kind.js';
import type { Job } from './day-two.js';
import type { LiveDeployment } from './decode.js';
import type { Part } from './part.js';
import { isProvisioning, markedRequests } from './requests.js';
import { type ResourceView, readResource, type Tree } from './resources.js';
import type { Spec } from './schema.js';

export async function ownerPart(vra: VraClient, { owner }: Spec, { raw }: LiveDeployment): Promise<Part> {
  const root = raw.trees[0]?.root;
  if (owner === undefined || !root) return { spec: { owner } };
  const live = await readOwner(vra, root);
  if (live === undefined) return { spec: { owner }, unseen: ['owner, because this user may not read it'] };
  return { spec: { owner: sameName(live, owner) ? owner : live } };
}

export function ownerJob({ root }: Tree, owner: string): Job {
  const data = { 'provider-NewOwner': { type: 'entityRef', classId: 'principal', id: owner, label: '' } };
  return { resource: root, verb: 'change the owner of', binding: /\.changeowner$/i, data };
}

/** No job if the deployment has that owner already, as when it was just requested for them. */
export async function ownerJobs(vra: VraClient, trees: readonly Tree[], owner: string): Promise<Job[]> {
  const owners = await Promise.all(trees.map(({ root }) => readOwner(vra, root)));
  return trees.filter((_, index) => !sameName(owners[index], owner)).map((tree) => ownerJob(tree, owner));
}

/** A view has only the owner's display name, so this takes a request. */
async function readOwner(vra: VraClient, root: ResourceView): Promise<string | undefined> {
  return (await readResource(vra, root))?.owners?.[0]?.ref ?? undefined;
}

/** Whether a deployment outside the user's own list may be deleted. Another user's project may use the same name. */
export async function checkOwner(vra: VraClient, live: LiveDeployment): Promise<Problem[]> {
  const { raw, someoneElses } = live;
  if (!someoneElses) return [];
  const owners = raw.trees.flatMap(({ root }) => root.owners ?? []).join(', ') || 'another user';
  // A manifest that adopts a deployment names it, and so cannot have met a namesake by chance.
  if (live.spec.adopt) return [{ severity: 'warning', message: `It belongs to ${owners}.` }];
  if (raw.request && sameName(raw.request.requestedBy, vra.username)) {
    return [{ severity: 'warning', message: `It has been handed over to ${owners}.` }];
  }
  if (await mayShareProject(vra, live)) {
    const hint = "Make sure that it is this project's, and not a namesake from another.";
    return [{ severity: 'warning', message: `It belongs to ${owners}, and this user did not request it.`, hint }];
  }
  const message = `It belongs to ${owners}, and nothing shows that this user requested it.`;
  return [{ severity: 'error', message, hint: 'Run as its owner, or first make this user its owner in the console.' }];
}

/**
 * Whether the deployment could be from this same project, which a manager has taken over. A user who has had a
 * deployment of that name more likely means their own, so then it is taken for another project's.
 */
async function mayShareProject(vra: VraClient, { id, name }: LiveDeployment): Promise<boolean> {
  const marked = await vra.cache.read('marked-requests', 'any', () => markedRequests(vra));
  const namesakes = marked.filter((each) => isProvisioning(each) && readMarker(each.description)?.name === name);
  const users = namesakes.flatMap(({ requestedBy, requestedFor }) => [requestedBy, requestedFor]);
  return namesakes.some((each) => each.id === id) && !users.some((user) => user && sameName(user, vra.username));
}
