import type { JsonObject } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import { type Ref, refId, refToId } from '../../core/ref.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import type { Labelled, Organization } from '../deployment/requests.js';
import { sameName } from '../identity/principals.js';
import type { Live } from '../kind.js';
import { touches } from '../wire.js';
import { actionOf, actionText, chooseOperation, listOperations } from './actions.js';
import { typedPrincipal } from './principals.js';
import type { Action, Spec } from './schema.js';

export type Entry = {
  approvalPolicyId?: string | null;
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
  localScopeForActions?: boolean | null;
  entitledServices?: Entry[] | null;
  entitledCatalogItems?: Entry[] | null;
  entitledResourceOperations?: Entry[] | null;
  lastUpdatedDate?: string;
};
export type LiveEntitlement = Live<Spec, Wire>;

export const ENTITLEMENTS = '/catalog-service/api/entitlements';
export const NO_ENTRIES = { entitledServices: [], entitledCatalogItems: [], entitledResourceOperations: [] };

/** The description of an entitlement that a release without DELETE has left behind. */
export const DELETED = '[vraform deleted]';

export function entitlementPath(id: string): string {
  return ENTITLEMENTS + apiPath`/${id}`;
}

/** Whoever switches it on or fills it in the console brings it back. */
export function isDeleted(raw: Wire): boolean {
  return raw.description === DELETED && raw.status === 'INACTIVE' && entriesOf(raw).length === 0;
}

export function entriesOf(raw: Partial<Wire>): Entry[] {
  return [raw.entitledServices, raw.entitledCatalogItems, raw.entitledResourceOperations].flatMap((list) => list ?? []);
}

/** The date on which it expired, if it has. The date's format is unknown, so an inactive one has the benefit of doubt. */
export function expiryOf({ expiryDate, status }: Wire): string | undefined {
  if (!expiryDate) return undefined;
  const date = new Date(expiryDate);
  if (Number.isNaN(date.getTime())) return status === 'INACTIVE' ? String(expiryDate) : undefined;
  return date.getTime() <= Date.now() ? date.toISOString().slice(0, 10) : undefined;
}

/** The business group has its name too, since a manifest is paired by that. */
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
    catalogItems: raw.entitledCatalogItems?.map((entry) => linked(entry, entry.catalogItemRef)),
    actions: raw.entitledResourceOperations?.map((entry) => ({
      ...actionIn(entry),
      approvalPolicy: refToId(entry.approvalPolicyId),
    })),
    actionsOnlyForTheseItems: raw.localScopeForActions ?? false,
  };
  const inexpressible = status ? undefined : `its status is ${raw.status}`;
  return { id: raw.id, name: raw.name, spec, raw, modifiedAt: raw.lastUpdatedDate, inexpressible };
}

/** The wire fields behind `changes`, or all of them. A principal or entry that stays keeps all that it has in `live`. */
export async function encodeFields(
  vra: VraClient,
  spec: Spec,
  live: Partial<Wire>,
  changes?: readonly FieldChange[],
): Promise<JsonObject> {
  const encoders: Record<Exclude<keyof Spec, 'businessGroup'>, () => Promise<JsonObject> | JsonObject> = {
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
  wanted: Spec['services'],
  live: Entry[] | null | undefined,
  key: 'serviceRef' | 'catalogItemRef',
): Entry[] {
  return (wanted ?? []).map(({ name, approvalPolicy }) => {
    const id = refId(name) ?? '';
    return withPolicy(live?.find((entry) => entry[key]?.id === id) ?? { [key]: { id }, active: true }, approvalPolicy);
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
