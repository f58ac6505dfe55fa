// A deployment that vraform did not request carries no marker, so only a manifest can say which name it goes by. The
// engine lists and reads objects without their manifests. So an action states them here, before its first read.
import { groupBy, isRecord, type JsonObject } from '../../../core/json.js';
import { type Ref, refText } from '../../../core/ref.js';
import { normalText } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import type { ResourceView } from '../resources.js';

export const DEPLOYMENT = 'Deployment';

/** A manifest's claim to a deployment that is already there. */
export interface Claim {
  readonly name: string;
  readonly adopt: Ref;
}

/** What one run knows of its Deployment manifests. */
export interface Intentions {
  readonly names: ReadonlySet<string>;
  /** By the text of `adopt`. */
  readonly claims: ReadonlyMap<string, readonly Claim[]>;
  /** Whether a listing should bring the machines' sizes, which makes it several times as large. */
  readonly needsSizes: boolean;
  /** For `import --adopt`: each deployment that has neither a marker nor a claim counts as adopted. */
  readonly adoptsAll?: boolean;
}

const NONE: Intentions = { names: new Set(), claims: new Map(), needsSizes: false };
const byRun = new WeakMap<VraClient, Intentions>();

/** `objects` are a project's manifests, or the steps of a saved plan or a record. Other kinds are passed over. */
export function declareDeployments(
  vra: VraClient,
  objects: readonly { kind: string; name: string; spec?: JsonObject; before?: JsonObject }[],
): void {
  const deployments = objects
    .filter(({ kind }) => kind === DEPLOYMENT)
    .map(({ name, before = {}, spec = before }) => ({ name, spec }));
  const claims = deployments.flatMap(({ name, spec: { adopt } }): Claim[] => {
    if (isRecord(adopt)) return [{ name, adopt: { id: String(adopt.id) } }];
    return typeof adopt === 'string' ? [{ name, adopt }] : [];
  });
  byRun.set(vra, {
    names: new Set(deployments.map(({ name }) => name)),
    claims: groupBy(claims, ({ adopt }) => refText(adopt)),
    needsSizes: deployments.some(({ spec }) => spec.machines !== undefined),
  });
}

export function adoptAllDeployments(vra: VraClient): void {
  byRun.set(vra, { ...intentionsOf(vra), needsSizes: true, adoptsAll: true });
}

export function intentionsOf(vra: VraClient): Intentions {
  return byRun.get(vra) ?? NONE;
}

export function claimsOn({ claims }: Intentions, { name, resourceId }: ResourceView): Claim[] {
  return [normalText(name), { id: resourceId }].flatMap((ref) => claims.get(refText(ref)) ?? []);
}

/**
 * The claim that `import --adopt` writes. It goes by the deployment's own name. Where that could mean something
 * else, it goes by the id, and the manifest's name gets the start of the id.
 */
export function newClaim({ name, resourceId }: ResourceView, isTaken: (name: string) => boolean): Claim {
  const own = normalText(name);
  if (own === own.trim() && !isTaken(own)) return { name: own, adopt: own };
  return { name: `${own.trim()}-${resourceId.slice(0, 8)}`, adopt: { id: resourceId } };
}
