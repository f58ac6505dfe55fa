// Whether a request needs approval depends on an entitlement, an item and its service together.
import { type Ref, refLabel } from '../../core/ref.js';
import { quote } from '../../core/text.js';
import type { Interlock, Neighbour } from '../kind.js';
import type { Spec } from './schema.js';

export const interlock: Interlock<Spec> = {
  kinds: ['CatalogItem', 'Service'],
  allows(spec, other) {
    if (spec.status !== 'active' || other.spec.status !== 'active') return [];
    const people = spec.allUsers ? [`everyone in ${refLabel(spec.businessGroup)}`] : (spec.principals ?? []);
    const open = other.kind === 'Service' ? openInService(spec, other) : openItem(spec, other);
    return people.flatMap((who) => open.map((what) => `${who} could request ${what} without approval`));
  },
};

function openItem({ services, catalogItems }: Spec, { name, spec }: Neighbour): string[] {
  const service = refLabel(spec.service as Ref | undefined);
  const entry = entryFor(catalogItems, name) ?? entryFor(services, service);
  return service && entry && !entry.approvalPolicy ? [quote(name)] : [];
}

/** Which items it holds is not known here, so it may be any. One that is created or deleted holds none. */
function openInService({ services, catalogItems = [] }: Spec, { name, action }: Neighbour): string[] {
  if (action !== 'update') return [];
  const named = (isGuarded: boolean): string[] =>
    catalogItems.filter((each) => !!each.approvalPolicy === isGuarded).map((each) => quote(refLabel(each.name) ?? ''));
  const entry = entryFor(services, name);
  const but = named(true).length > 0 ? ` but for ${named(true).join(', ')}` : '';
  return [...named(false), ...(entry && !entry.approvalPolicy ? [`the items of ${quote(name)}${but}`] : [])];
}

function entryFor(entries: Spec['services'], name: string | null): NonNullable<Spec['services']>[number] | undefined {
  return entries?.find((entry) => refLabel(entry.name) === name);
}
