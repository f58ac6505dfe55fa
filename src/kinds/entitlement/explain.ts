// Why a user may not request or destroy something. Finding out takes the catalog administrator role.
import { type Ref, refText } from '../../core/ref.js';
import { quote, someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { catalogItem } from '../catalog/catalog-item.js';
import { service } from '../catalog/service.js';
import { groupsOf, selfOf } from '../identity/principals.js';
import type { Live, Problem } from '../kind.js';
import { DESTROY } from './actions.js';
import { api } from './api.js';
import type { LiveEntitlement } from './codec.js';
import { expiredOn } from './expiry.js';

export type Cause = Pick<Problem, 'message' | 'hint'>;

type Item = Awaited<ReturnType<typeof catalogItem.api.list>>[number];

interface Catalog {
  readonly items: readonly Item[];
  readonly services: readonly Live[];
  readonly entitlements: readonly LiveEntitlement[];
}

/** Undefined when the item, its service and the entitlements are all in order, or this user may not list them. */
export async function whyNotRequestable(
  vra: VraClient,
  ref: Ref,
  groupId: string,
  requestedFor: string | undefined,
): Promise<Cause | undefined> {
  const catalog = await catalogOf(vra, groupId);
  const item = catalog && itemCalled(catalog, ref);
  if (!catalog || !item) return undefined;
  const shown = `The catalog item ${quote(item.name)}`;
  const home = catalog.services.find(({ id }) => id === item.raw.serviceRef?.id);
  if (!home) return { message: `${shown} is in no service.`, hint: 'Declare a CatalogItem that puts it into one.' };
  if (home.spec.status !== 'active') {
    return { message: `${shown} is in the inactive service ${quote(home.name)}.`, hint: 'Make the service active.' };
  }
  if (item.spec.status !== 'active') return { message: `${shown} is inactive.`, hint: 'Make it active.' };
  const covering = catalog.entitlements.filter((each) => covers(each, item));
  const none = {
    message: `No entitlement of the business group gives ${quote(refText(ref))} or its service ${quote(home.name)}.`,
    hint: 'Declare an Entitlement that lists the item or its service.',
  };
  return covering.length === 0 ? none : whyNotHeld(vra, covering, 'the item', requestedFor);
}

/** `ref` is the item that the deployment came from. */
export async function whyNoDestroy(vra: VraClient, ref: Ref, groupId: string): Promise<Cause | undefined> {
  const catalog = await catalogOf(vra, groupId);
  if (!catalog) return undefined;
  const giving = catalog.entitlements.filter(({ spec }) => spec.actions?.some(({ name }) => name === DESTROY));
  if (giving.length === 0) {
    const hint = `Add { name: ${DESTROY} } to the actions of this user's entitlement.`;
    return { message: 'No entitlement of the business group gives the destroy action.', hint };
  }
  const item = itemCalled(catalog, ref);
  const reaching = giving.filter((each) => !item || !each.spec.actionsOnlyForTheseItems || covers(each, item));
  if (reaching.length > 0) return whyNotHeld(vra, reaching, 'the destroy action');
  return {
    message: `The destroy action in ${namesOf(giving)} is only for other items than ${quote(refText(ref))}.`,
    hint: 'List the item there, or set `actionsOnlyForTheseItems: false`.',
  };
}

async function whyNotHeld(
  vra: VraClient,
  entitlements: readonly LiveEntitlement[],
  what: string,
  user?: string,
): Promise<Cause | undefined> {
  const active = entitlements.filter(({ spec }) => spec.status === 'active');
  if (active.length === 0) {
    const states = entitlements.map(({ name, spec, raw }) => {
      const expiry = expiredOn(raw);
      return `${quote(name)} ${expiry ? `expired on ${expiry}` : `has the status ${spec.status}`}`;
    });
    return {
      message: `No active entitlement gives ${what}: ${someOf(states)}.`,
      hint: 'Make one of these entitlements active.',
    };
  }
  const name = user?.toLowerCase() ?? (await selfOf(vra))?.names[0];
  const groups = name === undefined ? undefined : await groupsOf(vra, vra.tenant, name);
  const names = [name, ...(groups ?? [])];
  const isHeld = ({ spec }: LiveEntitlement): boolean =>
    spec.allUsers || (spec.principals ?? []).some((each) => names.includes(each));
  if (active.some(isHeld)) return undefined;
  const who = user ?? vra.username ?? 'this user';
  const holders = [...new Set(active.flatMap(({ spec }) => spec.principals ?? []))];
  const doubt = groups ? '' : ` The groups of ${who} cannot be looked up, so the cause may be another.`;
  return {
    message: `No active entitlement gives ${what} to ${who}: in ${namesOf(active)} it goes to ${someOf(holders)}.${doubt}`,
    hint: 'Add the user, or one of its groups, to principals.',
  };
}

async function catalogOf(vra: VraClient, groupId: string): Promise<Catalog | undefined> {
  const lists = await vra.cache
    .read('catalog-administration', 'any', () =>
      Promise.all([catalogItem.api.list(vra), service.api.list(vra), api.list(vra)]),
    )
    .catch(unlessUnavailable);
  if (!lists) return undefined;
  const [items, services, entitlements] = lists;
  return { items, services, entitlements: entitlements.filter(({ raw }) => raw.organization.subtenantRef === groupId) };
}

function itemCalled({ items }: Catalog, ref: Ref): Item | undefined {
  const [item, twin] = items.filter(({ id, name }) => (typeof ref === 'string' ? name === ref : id === ref.id));
  return twin ? undefined : item;
}

function covers({ raw }: LiveEntitlement, item: Item): boolean {
  return (
    (raw.entitledCatalogItems ?? []).some(({ catalogItemRef }) => catalogItemRef?.id === item.id) ||
    (raw.entitledServices ?? []).some(({ serviceRef }) => serviceRef?.id === item.raw.serviceRef?.id)
  );
}

function namesOf(entitlements: readonly LiveEntitlement[]): string {
  return someOf(entitlements.map(({ name }) => quote(name)));
}
