// From a blueprint to the machines that its smallest request asks for.
import { isRecord, type Json, own } from '../core/json.js';
import { BLUEPRINT, contentKey, dig, entriesOf, textsIn, walk } from '../kinds/content-package/format/item.js';
import { fieldIds, formIn } from '../kinds/custom-form/form.js';
import { shortTypeName } from '../kinds/inventory.js';
import type { Content, Details } from './estate.js';
import { allOpen, type Open, openedBy, ZONE_PROPERTY } from './overrides.js';
import { type Span, sum } from './span.js';

export interface Adapter {
  /** Without a profile, it gets any of the reservation's network paths. */
  readonly profile?: string;
  readonly isStatic: boolean;
  /** The blueprint lists no adapter, but a clone has those of its template. */
  readonly isAssumed?: boolean;
}

export interface Machine {
  readonly component: string;
  readonly count: number;
  /** A reservation's `type`, or `generic`. A platform that vraform does not know keeps its component type. */
  readonly platform: string;
  readonly policy?: string;
  readonly zone?: string;
  readonly usesOnDemandNetwork: boolean;
  /** Those that use a network path of the reservation. */
  readonly adapters: readonly Adapter[];
  readonly memoryMB: Span;
  readonly storageGB: Span;
  readonly open: Open;
}

export interface Demand {
  readonly machines: readonly Machine[];
  /** What else may need a place and cannot be checked, as clauses. With no machines and no doubts, nothing does. */
  readonly doubts: readonly string[];
}

export interface Library extends Pick<Details, 'contents' | 'forms'> {
  /** The names of the NAT, routed and private profiles, which need no network path of a reservation. */
  readonly innerProfiles: ReadonlySet<string>;
}

const MACHINE = 'Infrastructure.CatalogItem.Machine.';
const PLATFORMS: Readonly<Record<string, string>> = { AmazonEC2: 'amazon', CitrixXen: 'xen', Generic: 'generic' };
/** Every export states both sizes. A file that leaves one out gets a default, which is taken to be at most this. */
const UNSTATED = { memoryMB: { least: 0, most: 4096 }, storageGB: { least: 0, most: 100 } };

export function demandOf(blueprint: Content, library: Library): Demand {
  if ('unread' in blueprint) return { machines: [], doubts: [`its blueprint cannot be read: ${blueprint.unread}`] };
  const { body } = blueprint;
  const components = entriesOf(dig(body, 'components'));
  const machines = components
    .filter(([, component]) => typeOf(component).startsWith(MACHINE))
    .map(([name, component]) => machineOf(name, component, body, library));
  const doubts = components.flatMap(([name, component]) => {
    const type = typeOf(component);
    if (isOnDemandNetwork(type)) return `the network component ${name} needs an NSX edge, whose place is not known`;
    const isNested = !type.includes('.') || library.contents.has(contentKey(BLUEPRINT, type));
    return isNested ? `the component ${name} is another blueprint, whose settings this one may override` : [];
  });
  return { machines: machines.filter(({ count }) => count > 0), doubts };
}

/** The content keys of the property groups that a blueprint uses, on any level. */
export function propertyGroupsOf(blueprint: Json): string[] {
  const components = entriesOf(dig(blueprint, 'components')).map(([, component]) => component);
  return [blueprint, ...components].flatMap(groupIdsOf).map(groupKey);
}

function machineOf(name: string, component: Json | undefined, blueprint: Json, library: Library): Machine {
  const data = dig(component, 'data');
  const type = typeOf(component);
  const networking = networkingOf(dig(data, 'nics'), blueprint, library);
  const deployments = smallest(dig(blueprint, 'properties', '_number_of_instances')) || 1;
  return {
    component: name,
    count: deployments * Math.floor(smallest(dig(data, '_cluster')) ?? 1),
    platform: own(PLATFORMS, type.slice(type.lastIndexOf('.') + 1)) ?? shortTypeName(type),
    policy: nameIn(dig(data, 'reservation_policy')),
    zone: nameIn(dig(blueprint, 'properties', ZONE_PROPERTY)),
    memoryMB: spanOf([smallest(dig(data, 'memory'))]) ?? UNSTATED.memoryMB,
    storageGB: storageOf(data),
    ...networking,
    open: {
      ...openedByProperties(component, blueprint, library),
      ...openedByForm(String(dig(blueprint, 'id')), name, library),
      ...openedByFields(name, component, blueprint),
      ...networking.open,
    },
  };
}

function storageOf(data: Json | undefined): Span {
  const ofDisks = sum(rowsIn(dig(data, 'disks')).map((disk) => smallest(dig(disk, 'capacity')) ?? 0));
  const stated = spanOf([smallest(dig(data, 'storage')), ofDisks || undefined]) ?? UNSTATED.storageGB;
  // How a linked clone is charged is unknown.
  return valueIn(dig(data, 'action')) === 'LinkedClone' ? { ...stated, least: 0 } : stated;
}

function openedByProperties(component: Json | undefined, blueprint: Json, library: Library): Open {
  // The blueprint's own transport zone is read as a field. Anywhere else, that property overrides it.
  const names = entriesOf(dig(blueprint, 'properties')).flatMap(([key]) => (key === ZONE_PROPERTY ? [] : key));
  walk(dig(component, 'data'), (_, path) => names.push(String(path.at(-1))));
  const ofGroups = [blueprint, component].flatMap(groupIdsOf).map((id) => openedByGroup(id, library));
  return Object.assign({}, ...ofGroups, openedBy(names, 'the blueprint'));
}

function openedByFields(name: string, component: Json | undefined, blueprint: Json): Open {
  const field = (key: string): Json | undefined => dig(component, 'data', key);
  const chosen = (what: string): string => `the request chooses ${what} of ${name}`;
  const storagePolicy = rowsIn(field('disks'))
    .map((disk) => nameIn(dig(disk, 'storage_reservation_policy')))
    .find(Boolean);
  const untagged = `the appliance does not show which datastores have the storage policy ${storagePolicy}`;
  const byProfile = `a component profile of ${name} sets its size in the request`;
  return {
    ...(isChosenInRequest(dig(blueprint, 'properties', ZONE_PROPERTY)) && { network: chosen('the transport zone') }),
    ...(isChosenInRequest(field('reservation_policy')) && { policy: chosen('the policy') }),
    ...(isBound(field('memory')) && { memory: chosen('the memory') }),
    ...(isBound(field('storage')) && { storage: chosen('the storage') }),
    ...(valueIn(field('display_location')) === true && { order: chosen('the location') }),
    ...(storagePolicy && { storage: untagged }),
    ...(rowsIn(dig(component, 'componentProfiles')).length > 0 && { memory: byProfile, storage: byProfile }),
  };
}

function networkingOf(
  field: Json | undefined,
  blueprint: Json,
  { innerProfiles }: Library,
): Pick<Machine, 'adapters' | 'usesOnDemandNetwork' | 'open'> {
  const nics = rowsIn(field).map((nic) => {
    const linked = /^\$\{_resource~([^~}]+)\}$/.exec(String(dig(nic, 'network')))?.[1];
    const network = linked === undefined ? undefined : dig(blueprint, 'components', linked);
    const profile = nameIn(dig(nic, 'network_profile')) ?? nameIn(dig(network, 'data', 'network_profile'));
    const isChosen = [dig(nic, 'network_profile'), dig(network, 'data', 'network_profile')].some(isChosenInRequest);
    return {
      adapter: { profile, isStatic: valueIn(dig(nic, 'assignment_type')) !== 'DHCP' },
      isOnDemand: isOnDemandNetwork(typeOf(network)),
      doubt:
        (isChosen && 'the request chooses a network profile') ||
        (nameIn(dig(nic, 'address')) && 'an adapter asks for one particular address') ||
        (profile && innerProfiles.has(profile) && `the profile ${profile} is not an external one`),
    };
  });
  const onPaths = nics.filter(({ isOnDemand }) => !isOnDemand);
  const doubt = onPaths.find((nic) => nic.doubt)?.doubt;
  return {
    adapters: nics.length > 0 ? onPaths.map(({ adapter }) => adapter) : [{ isStatic: true, isAssumed: true }],
    usesOnDemandNetwork: onPaths.length < nics.length,
    open: doubt ? { network: doubt } : {},
  };
}

function openedByGroup(id: string, { contents }: Library): Open {
  const group = contents.get(groupKey(id));
  if (!group || 'unread' in group) return allOpen(`the property group ${id} cannot be read, and may override anything`);
  const names = entriesOf(dig(group.body, 'properties')).map(([name]) => name);
  return openedBy(names, `the property group ${id}`);
}

/** A custom form can offer fields that the standard form keeps fixed. */
function openedByForm(blueprintId: string, component: string, { forms }: Library): Open {
  if (forms && !forms.has(blueprintId)) return {};
  const form = formIn(forms?.get(blueprintId));
  const causeFor = (field: string, what: string): string | undefined => {
    if (!form) return `a custom form may choose ${what} of ${component}, and cannot be read`;
    return fieldIds(form).includes(`${component}~${field}`)
      ? `its custom form chooses ${what} of ${component}`
      : undefined;
  };
  const [policy, network] = [causeFor('reservation_policy', 'the policy'), causeFor('nics', 'the networks')];
  return { ...(policy && { policy }), ...(network && { network }) };
}

function groupIdsOf(owner: Json | undefined): string[] {
  return textsIn(dig(owner, 'propertyGroups'));
}

function groupKey(id: string): string {
  return contentKey('property-group', id);
}

function typeOf(component: Json | undefined): string {
  return String(dig(component, 'type') ?? '');
}

/** A NAT, routed or private network, or a load balancer, that is made for each deployment. */
function isOnDemandNetwork(type: string): boolean {
  return /^Infrastructure\.Network\.(Network|LoadBalancer)\..*OnDemand/.test(type);
}

/** A field is a bare value, or a mapping with some of `fixed`, `default`, `min` and `max`. */
function valueIn(field: Json | undefined): Json | undefined {
  return isRecord(field) && !('id' in field || 'label' in field) ? (field.fixed ?? field.default) : field;
}

function smallest(field: Json | undefined): number | undefined {
  const value = isRecord(field) ? (field.fixed ?? field.min ?? field.default) : field;
  return /^\d+(\.\d+)?$/.test(String(value)) ? Number(value) : undefined;
}

/** The span of the amounts that are stated, which may disagree. */
function spanOf(amounts: readonly (number | undefined)[]): Span | undefined {
  const stated = amounts.filter((amount) => amount !== undefined);
  return stated.length > 0 ? { least: Math.min(...stated), most: Math.max(...stated) } : undefined;
}

function rowsIn(field: Json | undefined): Json[] {
  const rows = valueIn(field);
  return Array.isArray(rows) ? rows : [];
}

/** The console writes "None" for no policy. */
function nameIn(field: Json | undefined): string | undefined {
  const value = valueIn(field);
  const name = String((isRecord(value) ? value.label || value.id : value) ?? '');
  return name === '' || name === 'None' ? undefined : name;
}

/** It takes its value from another field, as in `${_resource~db~memory}`. */
function isBound(field: Json | undefined): boolean {
  return JSON.stringify(field ?? null).includes('${');
}

function isChosenInRequest(field: Json | undefined): boolean {
  const isOffered = ['default', 'valid_values', 'required'].some((facet) => dig(field, facet));
  return isBound(field) || (isOffered && dig(field, 'fixed') === undefined);
}
