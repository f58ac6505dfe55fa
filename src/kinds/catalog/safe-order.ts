// Whether a request needs approval depends on an entitlement, an item and its service together. A run may be killed
// between two steps. So they are put in the order that never lets a request pass unapproved, unless it could before the
// run or can after it. For example, an item joins an open service only after its own entry has brought its approval.
import { groupBy } from '../../core/json.js';
import { type Ref, refLabel } from '../../core/ref.js';
import { quote, someOf } from '../../core/text.js';
import type { Spec as Entitlement } from '../entitlement/schema.js';
import type { OrderRule, PlannedStep, StepsOf } from '../kind.js';
import type { Listed } from './access.js';

type EntitlementStep = PlannedStep<Entitlement>;
type Entry = NonNullable<Entitlement['services']>[number];

/** What an active entitlement gives without approval of an active item or service, as noun phrases. */
type Unapproved = (entitlement: Entitlement, listed: Listed) => string[];

export function orderItems(items: readonly PlannedStep<Listed>[], stepsOf: StepsOf): OrderRule[] {
  const entitlementsThat = indexByEffect(stepsOf);
  return items.flatMap((item) => {
    const [from, to] = [item.before, item.after].map((spec) => (isActive(spec) ? refLabel(spec.service) : null));
    if (from === to) return [];
    const unapproved: Unapproved = ({ catalogItems, services }, { service }) => {
      const entry = entryFor(catalogItems, item.name) ?? entryFor(services, refLabel(service));
      return service && entry && !entry.approvalPolicy ? [quote(item.name)] : [];
    };
    const concerned = entitlementsThat(`list item ${item.name}`, `open service ${from}`, `close service ${to}`);
    return concerned.flatMap((entitlement) => safeOrder(item, entitlement, unapproved));
  });
}

/** A service that is created or deleted is empty. Which items any other holds is not known here, so it may be any. */
export function orderServices(services: readonly PlannedStep<Listed>[], stepsOf: StepsOf): OrderRule[] {
  const entitlementsThat = indexByEffect(stepsOf);
  return services.flatMap((service) => {
    const { action, name, before, after } = service;
    if (action !== 'update' || isActive(before) === isActive(after)) return [];
    const unapproved: Unapproved = ({ services: entries, catalogItems }) => {
      const entry = entryFor(entries, name);
      const exceptions = guardedNames(catalogItems).map(quote).join(', ');
      const rest = `the items of ${quote(name)}${exceptions && ` other than ${exceptions}`}`;
      // A guess that an item is in this service may cost an order, but must not refuse a run that leaves it alone.
      const items = service.isLeftOut ? [] : openNames(catalogItems).map(quote);
      return [...items, ...(entry && !entry.approvalPolicy ? [rest] : [])];
    };
    const verb = isActive(after) ? 'close' : 'open';
    const concerned = entitlementsThat(`${verb} service ${name}`, `${verb} part of ${name}`, `${verb} some item`);
    return concerned.flatMap((entitlement) => safeOrder(service, entitlement, unapproved));
  });
}

/** Tries both orders of two steps. */
function safeOrder(step: PlannedStep<Listed>, entitlement: EntitlementStep, unapproved: Unapproved): OrderRule[] {
  const passing = (spec: Entitlement | undefined, listed: Listed | undefined): string[] =>
    isActive(spec) && isActive(listed)
      ? unapproved(spec, listed).flatMap((what) => peopleOf(spec).map((who) => `${who} could request ${what}`))
      : [];
  const intended = new Set([...passing(entitlement.before, step.before), ...passing(entitlement.after, step.after)]);
  const ifStepFirst = passing(entitlement.before, step.after).filter((each) => !intended.has(each));
  const ifEntitlementFirst = passing(entitlement.after, step.before).filter((each) => !intended.has(each));
  const refusal = (message: string, hint: string): OrderRule[] => [
    { step: step.isLeftOut ? entitlement : step, problem: { severity: 'error', message, hint } },
  ];

  if (step.isLeftOut) {
    if (entitlement.isLeftOut || ifEntitlementFirst.length === 0) return [];
    const message = `Without the change to ${step.address}, ${someOf(ifEntitlementFirst)} without approval.`;
    return refusal(message, `Name ${step.address} in --target too.`);
  }
  if (ifStepFirst.length === 0) return ifEntitlementFirst.length > 0 ? [{ first: step, second: entitlement }] : [];
  if (entitlement.isLeftOut) {
    const message = `Without the change to ${entitlement.address}, ${someOf(ifStepFirst)} without approval.`;
    return refusal(message, 'Name that entitlement in --target too.');
  }
  if (ifEntitlementFirst.length === 0) return [{ first: entitlement, second: step }];
  const gaps = someOf([...new Set([...ifEntitlementFirst, ...ifStepFirst])]);
  return refusal(
    `Whether it or ${entitlement.address} is changed first, between the two steps ${gaps} without approval.`,
    'Make the change in two runs: add approvals in the first, and drop any in the second.',
  );
}

/** Finds the entitlements' steps by what they do, so that no item or service is compared with all of them. */
function indexByEffect(stepsOf: StepsOf): (...effects: string[]) => EntitlementStep[] {
  const rows = stepsOf<Entitlement>('Entitlement').flatMap((step) =>
    effectsOf(step).map((effect) => ({ effect, step })),
  );
  const index = groupBy(rows, ({ effect }) => effect);
  return (...effects) => [...new Set(effects.flatMap((effect) => index.get(effect) ?? []).map(({ step }) => step))];
}

/** A step "opens" what someone can request without approval only after it, and "closes" what they could only before. */
function effectsOf({ before, after }: EntitlementStep): string[] {
  const listed = [before, after].flatMap((spec) => spec?.catalogItems ?? []);
  return [
    ...listed.map(({ name }) => `list item ${refLabel(name)}`),
    ...openOnlyIn(after, before).map((what) => `open ${what}`),
    ...openOnlyIn(before, after).map((what) => `close ${what}`),
  ];
}

/** What needs no approval under `one`, but does, or is not given, under `other`, for at least one person. */
function openOnlyIn(one: Entitlement | undefined, other: Entitlement | undefined): string[] {
  if (!isActive(one)) return [];
  const othersPeople = new Set(isActive(other) ? peopleOf(other) : []);
  const shared = peopleOf(one).every((who) => othersPeople.has(who)) ? other : undefined;
  const onlyIn = (names: readonly string[], others: readonly string[]): string[] =>
    names.filter((name) => !others.includes(name));
  const services = openNames(one.services);
  const guardsFewerItems = onlyIn(guardedNames(other?.catalogItems), guardedNames(one.catalogItems)).length > 0;
  return [
    ...onlyIn(services, openNames(shared?.services)).map((name) => `service ${name}`),
    ...(guardsFewerItems ? services.map((name) => `part of ${name}`) : []),
    ...(onlyIn(openNames(one.catalogItems), openNames(shared?.catalogItems)).length > 0 ? ['some item'] : []),
  ];
}

function isActive<S extends { readonly status?: string }>(spec: S | undefined): spec is S {
  return spec?.status === 'active';
}

function peopleOf({ allUsers, businessGroup, principals = [] }: Entitlement): string[] {
  return allUsers ? [`everyone in ${refLabel(businessGroup)}`] : principals;
}

function entryFor(entries: readonly Entry[] | undefined, name: string | null): Entry | undefined {
  return entries?.find((entry) => refLabel(entry.name) === name);
}

const nameOf = ({ name }: { name: Ref }): string => refLabel(name) ?? '';

function openNames(entries: readonly Entry[] = []): string[] {
  return entries.filter(({ approvalPolicy }) => !approvalPolicy).map(nameOf);
}

function guardedNames(entries: readonly Entry[] = []): string[] {
  return entries.filter(({ approvalPolicy }) => approvalPolicy).map(nameOf);
}
