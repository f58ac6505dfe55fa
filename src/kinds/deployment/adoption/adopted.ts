import { groupBy } from '../../../core/json.js';
import { refText } from '../../../core/ref.js';
import { normalText, quote } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import { decodeDeployment, type LiveDeployment, namesOf } from '../decode.js';
import { outageOf } from '../health.js';
import { isOpen } from '../requests.js';
import { isDeployment, type Tree } from '../resources.js';
import { type Claim, claimsOn, intentionsOf, newClaim } from './claims.js';

/**
 * An adopted deployment is read from its resources alone, since its request is often another user's. `live` is what
 * the tree's request made, which may be several deployments.
 */
function decodeAdopted({ raw, someoneElses }: LiveDeployment, tree: Tree, claims: readonly Claim[]): LiveDeployment[] {
  const openRequest = raw.request && isOpen(raw.request) ? raw.request : undefined;
  const live = decodeDeployment(tree.root.resourceId, openRequest, [tree], raw.actions);
  const outage = live.pending ? undefined : outageOf(undefined, [tree]);
  return claims.map(({ name, adopt }) => ({
    ...live,
    name,
    spec: { ...live.spec, adopt, requestedFor: undefined, reasons: undefined },
    foreign: false,
    someoneElses,
    outage,
    inexpressible:
      claims.length > 1 ? `${claims.map((each) => each.name).join(' and ')} adopt the same deployment` : undefined,
  }));
}

/** Gives each adopted deployment the name of its manifest. The other unmarked ones stay out of the project's reach. */
export function withAdopted(vra: VraClient, lives: readonly LiveDeployment[]): LiveDeployment[] {
  const intentions = intentionsOf(vra);
  const roots = lives.flatMap(({ raw }) => (raw.isMarked ? [] : raw.trees.map(({ root }) => root)));
  const namesakes = groupBy(roots, ({ name }) => normalText(name));
  const marked = namesOf(lives);
  const isTaken = (name: string): boolean =>
    intentions.names.has(name) || marked.has(name) || namesakes.get(name)?.length !== 1;
  const claimsFor = ({ root }: Tree): Claim[] => {
    if (!isDeployment(root)) return [];
    const claims = claimsOn(intentions, root);
    return claims.length === 0 && intentions.adoptsAll ? [newClaim(root, isTaken)] : claims;
  };
  return lives.flatMap((live) => {
    const adopted = live.raw.isMarked ? [] : live.raw.trees.map((tree) => decodeAdopted(live, tree, claimsFor(tree)));
    const isAllAdopted = adopted.length > 0 && adopted.every((each) => each.length > 0);
    return [...(isAllAdopted ? [] : [live]), ...adopted.flat()];
  });
}

/**
 * A stand-in for each adopted deployment that is not there. Without one, its manifest would plan a new request. It is
 * `implied`, so there is nothing to delete. A claim to a deployment with a marker gets none: that plan is refused.
 */
export function standInsForGone(
  vra: VraClient,
  lives: readonly LiveDeployment[],
  markers: ReadonlyMap<string, string>,
): LiveDeployment[] {
  const names = namesOf(lives);
  return [...intentionsOf(vra).claims.values()]
    .flat()
    .filter(({ name, adopt }) => !names.has(name) && !markers.has(refText(adopt)))
    .map(({ name, adopt }) => ({
      id: `gone:${name}`,
      name,
      spec: { catalogItem: '', businessGroup: '', adopt },
      raw: { request: undefined, trees: [], actions: [], isMarked: false },
      implied: true,
      outage: `the adopted deployment ${quote(refText(adopt))} is gone, renamed or hidden from this user`,
    }));
}
