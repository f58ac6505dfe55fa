// What a requested machine asks of a reservation, once every level of custom properties has had its say.
import { type Component, componentsOf } from '../../content/blueprint.js';
import { locatorOf } from '../../content/item.js';
import { type Fields, fieldsOf, isFields, listOf, textOf, textsOf } from '../../http/input.js';
import type { Tenant } from '../../identity/tenant.js';
import { entriesOf } from '../../literals.js';
import type { Recipe } from '../model.js';
import { settleComponent, settleProperties } from '../template.js';

export interface Requester {
  readonly tenant: Tenant;
  readonly groupId: string;
  readonly recipe: Recipe;
}

export interface Adapter {
  /** The reservation must have a path that is mapped to this profile. */
  readonly mappedProfile?: string;
  /** The address comes from this profile, whichever path is used. */
  readonly addressProfile?: string;
  readonly pathName?: string;
  readonly isStatic: boolean;
  /** Its network is made for the deployment, so it uses none of the reservation's paths. */
  readonly isOnDemand: boolean;
}

export interface Needs {
  /** The last two words of the component's type, such as `Virtual.vSphere`. */
  readonly platform: string;
  /** A policy's name or id. */
  readonly policy?: string;
  readonly zone?: string;
  readonly memoryMB: number;
  readonly storageGB: number;
  /** What must also be free on the storage path. */
  readonly swapGB: number;
  readonly storagePath?: string;
  readonly insistsOnStoragePolicy: boolean;
  readonly adapters: readonly Adapter[];
}

const POLICY_PROPERTIES = ['__reservationPolicyID', '__ReservationPolicyID', 'ReservationPolicyID'];

export function needsOf(requester: Requester, component: Component): Needs {
  const { blueprint, data } = requester.recipe;
  const values = settleComponent(component, data);
  const properties = propertiesOf(requester, component);
  const property = (name: string): string | undefined => textOf(properties[name]) || undefined;
  const memoryMB = Number(values.memory) || 0;
  const nics = rowsIn(values.nics);
  const insists = (disk: Fields, index: number): boolean => {
    const name = `VirtualMachine.Disk${index}.StorageReservationPolicy`;
    return (
      !!(property(name) ?? nameOf(disk.storage_reservation_policy)) &&
      !/^Not ?Exact$/.test(property(`${name}Mode`) ?? '')
    );
  };
  return {
    platform: component.type.split('.').slice(-2).join('.'),
    policy: POLICY_PROPERTIES.map(property).find(Boolean) ?? nameOf(values.reservation_policy),
    zone: property('__nsx.transport_zone_name'),
    memoryMB,
    storageGB: Number(values.storage) || 0,
    swapGB: /^true$/i.test(property('VirtualMachine.Storage.ReserveMemory') ?? '') ? memoryMB / 1024 : 0,
    storagePath: property('VirtualMachine.Storage.Name'),
    insistsOnStoragePolicy: rowsIn(values.disks).some(insists),
    // A machine that lists no adapter still gets one.
    adapters: (nics.length > 0 ? nics : [{}]).map((nic: Fields, index): Adapter => {
      const network = componentsOf(blueprint).find(({ name }) => nic.network === `\${_resource~${name}}`);
      const addressProfile = property(`VirtualMachine.Network${index}.ProfileName`);
      const own = nameOf(nic.network_profile) ?? nameOf(network && settleComponent(network, data).network_profile);
      return {
        mappedProfile:
          property(`VirtualMachine.Network${index}.NetworkProfileName`) ?? (addressProfile ? undefined : own),
        addressProfile,
        pathName: property(`VirtualMachine.Network${index}.Name`),
        isStatic: nic.assignment_type !== 'DHCP',
        isOnDemand: network?.type.includes('.OnDemand.') ?? false,
      };
    }),
  };
}

/** A name that is plain text or an `{ id, label }`. */
export function nameOf(value: unknown): string | undefined {
  const name = textOf(isFields(value) ? (value.label ?? value.id) : value);
  return name && name !== 'None' ? name : undefined;
}

/** Later wins: property group, blueprint, business group, request. */
function propertiesOf({ tenant, groupId, recipe: { blueprint, data } }: Requester, component: Component): Fields {
  const ofPropertyGroups = [blueprint, component.source]
    .flatMap((owner) => textsOf(owner.propertyGroups))
    .map((contentId) => tenant.contents.at(locatorOf({ contentTypeId: 'property-group', contentId })))
    .flatMap((group) => Object.entries(fieldsOf(group?.document.properties)))
    .map(([name, property]) => [
      name,
      fieldsOf(fieldsOf(fieldsOf(fieldsOf(property).facets).defaultValue).value).value,
    ]);
  const ofBusinessGroup = [...entriesOf(tenant.businessGroups.find(groupId)?.extensionData)].map(([name, property]) => [
    name,
    entriesOf(property.values).get('value')?.value,
  ]);
  return {
    ...Object.fromEntries(ofPropertyGroups),
    ...settleProperties(blueprint, {}),
    ...settleComponent(component, {}),
    ...Object.fromEntries(ofBusinessGroup),
    ...data,
    ...fieldsOf(fieldsOf(data[component.name]).data),
  };
}

/** A request wraps each disk and adapter in `data`, and a blueprint does not. */
function rowsIn(list: unknown): Fields[] {
  return listOf(list).map((row) => fieldsOf(fieldsOf(row).data ?? row));
}
