import type { Path } from '../../core/changes.js';
import { type Ref, refName, refText } from '../../core/ref.js';
import { sameComputeResource } from '../inventory.js';
import type { Reference } from '../kind.js';
import type { Spec } from './schema.js';

const COMPUTE_POLICY: Reference['only'] = { what: 'compute', fits: ({ type }) => type === 'compute' };

export function references({ businessGroup, policy, networks, nsx, keyPair, computeResource }: Spec): Reference[] {
  const to = (kind: string, path: Path, ref: Ref | undefined, only?: Reference['only']): Reference[] =>
    ref ? [{ kind, path, ref, only }] : [];
  return [
    ...to('BusinessGroup', ['businessGroup'], businessGroup),
    ...to('ReservationPolicy', ['policy'], policy, COMPUTE_POLICY),
    ...(networks ?? []).flatMap(({ path, profile }) =>
      to('NetworkProfile', ['networks', refText(path), 'profile'], profile),
    ),
    ...(nsx?.routedGateways ?? []).flatMap(({ edge, profile }) =>
      to('NetworkProfile', ['nsx', 'routedGateways', refText(edge), 'profile'], profile),
    ),
    ...to('KeyPair', ['keyPair'], keyPair, computeResource ? inRegion(computeResource) : undefined),
  ];
}

function inRegion(region: Ref): Reference['only'] {
  return {
    what: `in ${refText(region)}`,
    fits(keyPair) {
      const other = keyPair.computeResource as Ref;
      // A bare name beside a bare id cannot be told apart offline, and so does not rule the key pair out.
      const comparable = typeof region === typeof other || (refName(region) && refName(other));
      return !comparable || sameComputeResource(region, other);
    },
  };
}
