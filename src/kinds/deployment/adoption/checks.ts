import { groupBy } from '../../../core/json.js';
import type { Declared } from '../../../core/project.js';
import { type Ref, refText } from '../../../core/ref.js';
import { nearestHint, quote } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import { readMarker } from '../../../vra/marker.js';
import type { Loss, Problem, Transition } from '../../kind.js';
import { touches } from '../../wire.js';
import type { LiveDeployment, Raw } from '../decode.js';
import { lastListing } from '../live.js';
import type { Spec } from '../schema.js';

const REQUEST_FIELDS = ['requestedFor', 'reasons', 'inputs', 'extraInputs'] as const;

export function checkAdoptingSpec(spec: Spec): Problem[] {
  if (spec.adopt === undefined) return [];
  if (readMarker(spec.description?.trim())) {
    const message =
      'This description starts with a marker, so the deployment would pass for one that vraform requested.';
    return [{ severity: 'error', message, hint: 'Take the marker out.', path: ['description'] }];
  }
  return REQUEST_FIELDS.filter((field) => spec[field] !== undefined).map((field) => ({
    severity: 'warning',
    message: `${field} has no effect, because an adopted deployment is never requested.`,
    hint: 'Remove it. `machines` and `owner` change the deployment as it is.',
    path: [field],
  }));
}

/** One manifest may give the name and another the id. Only the appliance shows that, so a listing checks again. */
export function checkAdoptedOnce(objects: readonly Declared<Spec>[]): (Problem & { object: Declared<Spec> })[] {
  const byTarget = groupBy(objects, ({ spec }) => spec.adopt && refText(spec.adopt));
  byTarget.delete(undefined);
  return [...byTarget.values()].flatMap(([first, ...others]) =>
    others.map((object) => ({
      object,
      severity: 'error' as const,
      message: `Deployment/${first?.name} adopts the same deployment.`,
      hint: 'Keep one of the two.',
      path: ['adopt'],
    })),
  );
}

/** For a manifest with `adopt` that has no deployment. */
export async function explainMissing(vra: VraClient, adopt: Ref): Promise<Problem> {
  const { unmarked, markers } = await lastListing(vra);
  const problem = { severity: 'error', path: ['adopt'] } as const;
  const marker = markers.get(refText(adopt));
  if (marker !== undefined) {
    const message = `${quote(refText(adopt))} cannot be adopted, because vraform requested it as Deployment/${marker}.`;
    return { ...problem, message, hint: `Name the manifest ${quote(marker)}, and remove \`adopt\`.` };
  }
  const message = `The deployment ${quote(refText(adopt))} is gone, renamed or hidden from this user, and an adopted deployment is never requested again.`;
  const ways = 'If it is gone, remove the manifest, or remove `adopt` to request a new one. Otherwise correct `adopt`.';
  return {
    ...problem,
    message,
    hint: typeof adopt === 'string' && unmarked.size > 0 ? `${ways} ${nearestHint(adopt, unmarked)}` : ways,
  };
}

/** For a manifest without `adopt` that is about to be requested. */
export async function warnOfNamesake(vra: VraClient, name: string, { extraInputs, inputs }: Spec): Promise<Problem[]> {
  const { unmarked } = await lastListing(vra);
  const namesake = [name, inputs?._deploymentName, extraInputs?._deploymentName].find(
    (each) => typeof each === 'string' && unmarked.has(each),
  );
  if (typeof namesake !== 'string') return [];
  const message = `A deployment named ${quote(namesake)} exists that vraform did not request. This step requests a second one.`;
  return [{ severity: 'warning', message, hint: `To manage the one that exists, add \`adopt: ${quote(namesake)}\`.` }];
}

/** Why no flag may allow an update that involves `adopt`. */
export function refusalOfUpdate({ changes, after }: Transition<Spec, Raw>): Loss['refusal'] {
  if (after?.adopt === undefined) return undefined;
  if (touches(changes, 'adopt')) {
    const message = 'vraform has requested a deployment under this name, so the manifest cannot adopt one.';
    return { message, hint: 'Remove `adopt`, or give the manifest another name.', path: ['adopt'] };
  }
  const field = ['catalogItem', 'businessGroup'].find((each) => touches(changes, each));
  if (field === undefined) return undefined;
  const message = `Its ${field} differs. That cannot change in place, and an adopted deployment is never replaced.`;
  return {
    message,
    hint: 'Check that `adopt` names the right one. `vraform pull` takes the live value.',
    path: [field],
  };
}

/** Another manifest may want the deployment kept, although `--target` leaves that manifest out of the run. */
export function refusalOfDoubleAdoption({ spec, inexpressible }: LiveDeployment): Loss['refusal'] {
  if (spec.adopt === undefined || inexpressible === undefined) return undefined;
  return { message: `It is not deleted, because ${inexpressible}.`, hint: 'Keep one of the manifests.' };
}
