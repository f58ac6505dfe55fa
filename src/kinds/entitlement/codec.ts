import type { JsonObject } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import { type Ref, refId, refToId } from '../../core/ref.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import type { Labelled, Organization } from '../deployment/requests.js';
import { sameName } from '../identity/principals.js';
import type { Live } from '../kind.js';
import { touches } from '../wire.js';
import { actionOf, actionText, chooseOperation, listOperations } from './actions.js';
import { decodeExpiry, encodeExpiry } from './expiry.js';
import { typedPrincipal } from './principals.js';
import type { Action, Spec } from './schema.js';

export type Entry = {
  approvalPolicyId?: string | null;
  hidden?: boolean | null;
  serviceRef?: Labelled;
  catalogItemRef?: Labelled;
  resourceOperationRef?: Labelled;
  externalId?: string | null;
  targetResourceTypeRef?: Labelled | null;
};

export type Wire = {
  id: string;
  name: string;
  description?: string | null;
  status: string;
  organization: Organization;
  allUsers?: boolean | null;
  principals?: { ref: string }[] | null;
  expiryDate?: string | number | null;
  /** Among the entitlements of its business group, the lowest comes first. */
  priorityOrder?: number | null;
  localScopeForActions?: boolean | null;
  entitledServices?: Entry[] | null;
  entitledCatalogItems?: Entry[] | null;
  entitledResourceOperations?: Entry[] | null;
  lastUpdatedDate?: string;
};
export type LiveEntitlement = Live<Spec, Wire>;

export const ENTITLEMENTS = '/catalog-service/api/entitlements';
export const NO_ENTRIES = { entitledServices: [], entitledCatalogItems: [], entitledResourceOperations: [] };

/** The description that marks an entitlement as deleted, on a release that cannot delete one. */
export const DELETED = '[vraform deleted]';

export function entitlementPath(id: string): string {
  return ENTITLEMENTS + apiPath`/${id}`;
}

/** It counts as live again once someone switches it on, or adds to it, in the console. */
export function isDeleted(raw: Wire): boolean {
  return raw.description === DELETED && raw.status === 'INACTIVE' && entriesOf(raw).length === 0;
}

export function entriesOf(raw: Partial<Wire>): Entry[] {
  return [raw.entitledServices, raw.entitledCatalogItems, raw.entitledResourceOperations].flatMap((list) => list ?? []);
}

/** The reference to the business group holds its name as well as its id, since a manifest is matched by that name. */
export function decodeEntitlement(raw: Wire, groupName = raw.organization.subtenantLabel): LiveEntitlement {
  const status = (['active', 'draft', 'inactive'] as const).find((each) => each.toUpperCase() === raw.status);
  const linked = (entry: Entry, target: Labelled | undefined): { name: Ref; approvalPolicy?: Ref } => ({
    name: { id: target?.id ?? '' },
    approvalPolicy: refToId(entry.approvalPolicyId),
  });
  const spec: Spec = {
    businessGroup: { id: raw.organization.subtenantRef ?? '', name: groupName ?? undefined },
    description: raw.description ?? undefined,
    status,
    principals: raw.allUsers ? undefined : raw.principals?.map(({ ref }) => ref.toLowerCase()),
    allUsers: raw.allUsers ?? false,
    services: raw.entitledServices?.map((entry) => linked(entry, entry.serviceRef)),
    catalogItems: raw.entitledCatalogItems?.map((entry) => ({
      ...linked(entry, entry.catalogItemRef),
      hidden: entry.hidden || undefined,
    })),
    actions: raw.entitledResourceOperations?.map((entry) => ({
      ...actionIn(entry),
      approvalPolicy: refToId(entry.approvalPolicyId),
    })),
    actionsOnlyForTheseItems: raw.localScopeForActions ?? false,
    expires: decodeExpiry(raw),
  };
  const inexpressible = status ? undefined : `its status is ${raw.status}`;
  return { id: raw.id, name: raw.name, spec, raw, modifiedAt: raw.lastUpdatedDate, inexpressible };
}

/** The wire fields that `changes` touch, or all without `changes`. A principal or entry that stays is taken from `live`. */
export async function encodeFields(
  vra: VraClient,
  spec: Spec,
  live: Partial<Wire>,
  changes?: readonly FieldChange[],
): Promise<JsonObject> {
  const encoders: Record<
    Exclude<keyof Spec, 'businessGroup' | 'priorityOver'>,
    () => Promise<JsonObject> | JsonObject
  > = {
    description: () => ({ description: spec.description ?? '' }),
    status: () => ({ status: spec.status?.toUpperCase() }),
    // Sent only where it means something, since early releases may not know it.
    allUsers: () => (spec.allUsers || live.allUsers ? { allUsers: spec.allUsers, principals: [] } : {}),
    principals: async () => ({ principals: await encodePrincipals(vra, spec, live) }),
    services: () => ({ entitledServices: encodeLinks(spec.services, live.entitledServices, 'serviceRef') }),
    catalogItems: () => ({
      entitledCatalogItems: encodeLinks(spec.catalogItems, live.entitledCatalogItems, 'catalogItemRef'),
    }),
    actions: async () => ({ entitledResourceOperations: await encodeActions(vra, spec, live) }),
    actionsOnlyForTheseItems: () => ({ localScopeForActions: spec.actionsOnlyForTheseItems }),
    expires: () => (spec.expires === undefined ? {} : { expiryDate: encodeExpiry(spec.expires) }),
  };
  const chosen = Object.entries(encoders).filter(([field]) => !changes || touches(changes, field));
  return Object.assign({}, ...(await Promise.all(chosen.map(([, encode]) => encode()))));
}

export function actionIn({ resourceOperationRef: ref, externalId, targetResourceTypeRef }: Entry): Action {
  return actionOf({ id: ref?.id ?? '', name: ref?.label, externalId, targetResourceTypeRef });
}

function encodePrincipals(vra: VraClient, { principals = [] }: Spec, live: Partial<Wire>): Promise<JsonObject[]> {
  return Promise.all(
    principals.map(async (wanted) => {
      const kept = live.principals?.find(({ ref }) => sameName(ref, wanted));
      if (kept) return kept;
      const { name, type, displayName } = await typedPrincipal(vra, wanted);
      return { tenantName: vra.tenant, ref: name, type, value: displayName };
    }),
  );
}

function encodeLinks(
  wanted: Spec['catalogItems'],
  live: Entry[] | null | undefined,
  key: 'serviceRef' | 'catalogItemRef',
): Entry[] {
  return (wanted ?? []).map(({ name, approvalPolicy, hidden }) => {
    const id = refId(name) ?? '';
    const entry = live?.find((each) => each[key]?.id === id) ?? { [key]: { id }, active: true };
    return withPolicy(hidden === undefined ? entry : { ...entry, hidden }, approvalPolicy);
  });
}

async function encodeActions(vra: VraClient, { actions = [] }: Spec, live: Partial<Wire>): Promise<Entry[]> {
  const kept = new Map(live.entitledResourceOperations?.map((entry) => [actionText(actionIn(entry)), entry]));
  const operations = actions.every((action) => kept.has(actionText(action))) ? [] : await listOperations(vra);
  const added = (action: Action): Entry & { active: true } => ({
    resourceOperationRef: { id: chooseOperation(operations, action).id },
    active: true,
  });
  return actions.map((action) => withPolicy(kept.get(actionText(action)) ?? added(action), action.approvalPolicy));
}

function withPolicy(entry: object, policy: Ref | undefined): Entry {
  return { ...entry, approvalPolicyId: refId(policy) ?? null };
}
