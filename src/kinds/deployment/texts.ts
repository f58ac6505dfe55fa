// `description` and `reasons` are words for people, so an edit of either never costs a machine.
import { normalText, quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { isErrorAnswer, isUnavailable } from '../../vra/errors.js';
import type { LiveDeployment } from './decode.js';
import type { Part } from './part.js';
import { CONSUMER } from './requests.js';
import type { ResourceView } from './resources.js';
import type { Spec } from './schema.js';

/** Only vRA 7.5 and later serve this path. */
function deploymentPath({ resourceId }: ResourceView): string {
  return CONSUMER + apiPath`/deployments/${resourceId}`;
}

/** A description that differs is a change where the appliance can make it, and a warning elsewhere. */
export async function descriptionPart(vra: VraClient, { description }: Spec, live: LiveDeployment): Promise<Part> {
  const root = live.raw.trees[0]?.root;
  if (!root) return { spec: {} };
  // An adopted deployment has no marker, and keeps its description unless the manifest gives one.
  const isAdopted = live.spec.adopt !== undefined;
  const text = isAdopted ? description && root.description?.trim() : live.spec.description;
  const asLive = { spec: { description: text } };
  if (isSameText(description, text)) return asLive;
  try {
    await vra.get(deploymentPath(root));
    return asLive;
  } catch (error) {
    if (!isErrorAnswer(error)) throw error;
    // A fault says nothing of the release. If the difference were hidden, an apply would call the step done.
    if (!isUnavailable(error)) return asLive;
    return keptAsItIs('description', description, text, 'this appliance does not let it be changed');
  }
}

export function reasonsPart({ reasons, adopt }: Spec, live: LiveDeployment): Part {
  const isSettled =
    reasons === undefined || adopt !== undefined || !live.raw.request || isSameText(reasons, live.spec.reasons);
  if (isSettled) return { spec: { reasons } };
  return keptAsItIs('reasons', reasons, live.spec.reasons, 'a request cannot be changed once it is made');
}

/** The appliance takes the name and the description together, and changes them at once, without a request. */
export async function setDescription(vra: VraClient, root: ResourceView, description: string): Promise<void> {
  await vra.put(deploymentPath(root), { name: root.name, description });
}

function keptAsItIs(
  field: 'description' | 'reasons',
  wanted: string | undefined,
  text: string | undefined,
  why: string,
): Part {
  const message = `Its ${field} field stays ${text ? quote(text) : 'empty'}, because ${why}.`;
  const hint = 'The machines are not affected. To end this warning, make the manifest say the same.';
  return { spec: { [field]: wanted }, warnings: [{ message, hint, path: [field] }] };
}

function isSameText(a = '', b = ''): boolean {
  return normalText(a) === normalText(b);
}
