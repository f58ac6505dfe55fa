import type { VraClient } from '../../vra/client.js';
import { sameName } from '../identity/principals.js';
import type { Problem } from '../kind.js';
import type { LiveDeployment } from './live.js';
import { readMarker } from './marker.js';
import { isProvisioning, markedRequests } from './requests.js';

/** Whether a deployment outside the user's own list may be deleted. Another user's project may use the same name. */
export async function checkOwner(vra: VraClient, live: LiveDeployment): Promise<Problem[]> {
  const { raw, someoneElses } = live;
  if (!someoneElses) return [];
  const owners = raw.trees.flatMap(({ root }) => root.owners ?? []).join(', ') || 'another user';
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

/** A manager may take a project over. One who has had a deployment of that name more likely means that one. */
async function mayShareProject(vra: VraClient, { id, name }: LiveDeployment): Promise<boolean> {
  const marked = await vra.cache.read('marked-requests', 'any', () => markedRequests(vra));
  const namesakes = marked.filter((each) => isProvisioning(each) && readMarker(each.description)?.name === name);
  const users = namesakes.flatMap(({ requestedBy, requestedFor }) => [requestedBy, requestedFor]);
  return namesakes.some((each) => each.id === id) && !users.some((user) => user && sameName(user, vra.username));
}
