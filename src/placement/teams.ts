// From the graph of an estate to each business group's reservations and catalog items.
import { compareText } from '../core/json.js';
import { Graph, isDirectUse, type Vertex } from '../engine/graph/graph.js';
import { objectVertex } from '../engine/graph/vertices.js';
import { businessGroup, type Subtenant } from '../kinds/business-group/index.js';
import { catalogItem } from '../kinds/catalog/catalog-item.js';
import { service } from '../kinds/catalog/service.js';
import { expiryTime } from '../kinds/entitlement/expiry.js';
import { entitlement } from '../kinds/entitlement/index.js';
import type { Kind } from '../kinds/kind.js';
import { networkProfile } from '../kinds/network-profile/index.js';
import { reservation } from '../kinds/reservation/index.js';
import { reservationPolicy } from '../kinds/reservation-policy.js';
import { entriesOf } from '../vra/literals.js';
import type { Estate, EstateObject } from './estate.js';
import { allOpen, type Open, openedBy } from './overrides.js';

/** The target of a reference that leads to nothing this user can list. */
export const UNREAD = 'unread';
export type Target = EstateObject | typeof UNREAD;

export interface TeamReservation extends EstateObject {
  readonly policy?: Target;
  /** The profiles that its network paths are mapped to. */
  readonly profiles: readonly Target[];
}

export interface Team {
  readonly group: EstateObject;
  /** What the group's own custom properties leave open. */
  readonly open: Open;
  readonly reservations: readonly TeamReservation[];
  /** The items that an active entitlement gives it and that can be requested, by name. */
  readonly items: readonly EstateObject[];
}

type Node = Vertex & { readonly source: EstateObject };

export function teamsOf({ objects, time }: Estate): Team[] {
  const nodes = objects.map((source): Node => {
    // The profiles of routed gateways would pass for those of network paths.
    const spec = { ...source.spec, nsx: undefined };
    return { ...objectVertex(source.kind, { id: source.live?.id, name: source.name, spec }, ''), source };
  });
  const graph = new Graph(nodes);
  const usersOf = (target: Node, kind: Kind): Node[] =>
    graph.edgesTo(target, isDirectUse).flatMap(({ from }) => (from.kind === kind ? from : []));
  const targetsOf = (from: Node, kind: Kind): (Node | undefined)[] =>
    from.links.filter(({ targetKind }) => targetKind === kind.name).map((link) => graph.targetsOf(from, link)[0]);
  const sourcesOf = (from: Node, kind: Kind): Target[] => targetsOf(from, kind).map((node) => node?.source ?? UNREAD);

  const requestable = new Set(
    nodes.filter((node) => node.kind === catalogItem && isActive(node) && targetsOf(node, service).some(isActive)),
  );
  const itemsOf = (granting: Node): (Node | undefined)[] => [
    ...targetsOf(granting, catalogItem),
    ...targetsOf(granting, service).flatMap((listing) => (listing ? usersOf(listing, catalogItem) : [])),
  ];
  const hasExpired = ({ spec }: Node): boolean => typeof spec.expires === 'string' && expiryTime(spec.expires) <= time;

  return nodes
    .filter(({ kind }) => kind === businessGroup)
    .map((group): Team => {
      const granted = usersOf(group, entitlement).filter((each) => isActive(each) && !hasExpired(each));
      const items = [...new Set(granted.flatMap(itemsOf))].flatMap((item) =>
        item && requestable.has(item) ? item.source : [],
      );
      const reservations = usersOf(group, reservation).map((node) => ({
        ...node.source,
        policy: sourcesOf(node, reservationPolicy)[0],
        profiles: sourcesOf(node, networkProfile),
      }));
      return {
        group: group.source,
        open: openedByGroup(group.source),
        reservations: reservations.sort(byName),
        items: items.sort(byName),
      };
    })
    .sort((a, b) => byName(a.group, b.group));
}

/** Tells an object from its namesakes, and stays the same when a plan renames it. */
export function identityOf({ live, name }: EstateObject): string {
  return live ? `id ${live.id}` : `new ${name}`;
}

export function byName(a: EstateObject, b: EstateObject): number {
  return compareText(a.name, b.name);
}

function isActive(node: Node | undefined): boolean {
  return node?.spec.status === 'active';
}

/** The live entries count too, because a spec leaves out the properties that are encrypted or have no value. */
function openedByGroup({ spec, live }: EstateObject): Open {
  if (live?.unreadable) return allOpen(`${live.unreadable}, whose properties may override anything`);
  const entries = entriesOf((live?.raw as { group: Subtenant } | undefined)?.group.extensionData);
  return openedBy([...Object.keys(spec.properties ?? {}), ...entries.map(({ key }) => key)], 'the business group');
}
