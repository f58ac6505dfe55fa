// What a change of an entitlement means to people. Another entitlement may give them the same.
import type { AccessChange } from '../../core/plan.js';
import { type Ref, refLabel } from '../../core/ref.js';
import { actionText } from './actions.js';
import type { Spec } from './schema.js';

type Finding = [effect: AccessChange['effect'], what: string];

interface Grant {
  readonly sort: 'service' | 'item' | 'action';
  /** "the service Linux". */
  readonly what: string;
  readonly policy: string | null;
}

export function describeAccess(before: Spec | undefined, after: Spec | undefined): AccessChange[] {
  const { joining, staying, leaving } = audiences(before, after);
  const [had, has] = [grantsOf(before), grantsOf(after)];
  const lines = (people: readonly string[], changes: readonly Finding[]): AccessChange[] =>
    people.length === 0 ? [] : changes.map(([effect, what]) => ({ effect, who: people.join(', '), what }));
  const gains = (grants: readonly Grant[]): Finding[] =>
    grants.map(({ what, policy }) => [
      'gains',
      `${what}, ${policy ? `with approval by ${policy}` : 'without approval'}`,
    ]);
  const losses = (grants: readonly Grant[]): Finding[] => grants.map(({ what }) => ['loses', what]);
  return [
    ...lines(staying, approvalChanges(had, has)),
    ...lines(joining, gains(has)),
    ...lines(staying, [...gains(onlyIn(has, had)), ...scopeChange(before, after), ...losses(onlyIn(had, has))]),
    ...lines(leaving, losses(had)),
  ];
}

function audiences(
  before: Spec | undefined,
  after: Spec | undefined,
): Record<'joining' | 'staying' | 'leaving', string[]> {
  const group = refLabel((after ?? before)?.businessGroup);
  const [old, next] = [before, after].map((spec) => (spec?.status === 'active' ? spec : undefined));
  const [was, is] = [old?.principals ?? [], next?.principals ?? []];
  const rest = (named: readonly string[]): string[] => [`everyone ${named.length > 0 ? 'else ' : ''}in ${group}`];
  if (old?.allUsers && next?.allUsers) return { joining: [], staying: rest([]), leaving: [] };
  if (old?.allUsers) return { joining: [], staying: is, leaving: rest(is) };
  if (next?.allUsers) return { joining: rest(was), staying: was, leaving: [] };
  return {
    joining: is.filter((name) => !was.includes(name)),
    staying: is.filter((name) => was.includes(name)),
    leaving: was.filter((name) => !is.includes(name)),
  };
}

export function grantsOf({ services = [], catalogItems = [], actions = [] }: Partial<Spec> = {}): Grant[] {
  const grant = (sort: Grant['sort'], name: string | null, policy: Ref | undefined): Grant => ({
    sort,
    what: `the ${sort} ${name}`,
    policy: refLabel(policy),
  });
  return [
    ...services.map((each) => grant('service', refLabel(each.name), each.approvalPolicy)),
    ...catalogItems.map((each) => grant('item', refLabel(each.name), each.approvalPolicy)),
    ...actions.map((each) => grant('action', actionText(each), each.approvalPolicy)),
  ];
}

function onlyIn(grants: readonly Grant[], others: readonly Grant[]): Grant[] {
  return grants.filter(({ what }) => !others.some((other) => other.what === what));
}

function approvalChanges(had: readonly Grant[], has: readonly Grant[]): Finding[] {
  const changes: Finding[] = [];
  for (const { what, policy } of has) {
    const old = had.find((each) => each.what === what);
    if (!old || old.policy === policy) continue;
    changes.push(
      old.policy ? dropped(old.policy, policy, what) : ['approval-added', `the policy ${policy} on ${what}`],
    );
  }
  // An item's own entry overrides the entry of its service. So adding or removing the item's entry can drop an
  // approval, or put another in its place. Which service holds the item is not known here.
  const items = (grants: readonly Grant[]): Grant[] => grants.filter(({ sort }) => sort === 'item');
  const services = (grants: readonly Grant[]): Grant[] => grants.filter(({ sort }) => sort === 'service');
  for (const item of items(onlyIn(had, has)).filter(({ policy }) => policy)) {
    for (const service of services(has).filter(({ policy }) => policy !== item.policy))
      changes.push(dropped(item.policy, service.policy, `${item.what}, if the item is in ${service.what}`));
  }
  for (const item of items(onlyIn(has, had))) {
    for (const service of services(had).filter(({ policy }) => policy && policy !== item.policy))
      changes.push(dropped(service.policy, item.policy, `${item.what}, if the item is in ${service.what}`));
  }
  return changes;
}

function dropped(policy: string | null, instead: string | null, what: string): Finding {
  return ['approval-dropped', `the policy ${policy} on ${what}${instead ? `; ${instead} applies instead` : ''}`];
}

function scopeChange(before: Spec | undefined, after: Spec | undefined): Finding[] {
  if (!before?.actions || !after?.actions || before.actionsOnlyForTheseItems === after.actionsOnlyForTheseItems)
    return [];
  return [
    [after.actionsOnlyForTheseItems ? 'loses' : 'gains', 'its actions, on resources from items that it does not list'],
  ];
}
