import type { Appliance } from '../appliance.js';
import type { Fields } from '../http/input.js';
import { IAAS_SERVICE } from '../literals.js';
import { INSTALLED, stableId } from '../stamps.js';
import { Table } from '../table.js';
import { ALWAYS } from './clauses.js';
import type { Field } from './field.js';
import { AMAZON_FIELDS, EXAMPLE_FIELDS, hostFields, vCloudFields, vSphereFields } from './fields.js';
import { TYPE_IDS } from './inventory.js';

export interface ReservationType {
  readonly id: string;
  readonly name: string;
  readonly fields: readonly Field[];
  /** The resources that alerts can watch. */
  readonly alerts: readonly string[];
}

/** How the guide's vSphere examples differ from later servers, by field key. */
const GUIDE_SPELLINGS: Readonly<Record<string, Partial<Field>>> = {
  computeResource: { typeFilter: 'InterfaceTypeId' },
  resourcePool: { readClassId: undefined },
  reservationMemory: { classId: 'reservationMemory', mandatory: ALWAYS },
  computeResourceMemoryTotalSizeMB: { id: 'hostMemoryTotalSizeMB' },
  memoryReservedSizeMb: { id: 'reservationMemoryReservedSizeMb' },
  reservationStorages: { classId: 'reservationStorage' },
  storagePath: { id: 'reservationStoragePath', classId: 'StoragePath' },
  storageReservationPriority: { id: 'reservationStorageReservationPriority', aliases: ['storagePriority'] },
  storageReservedSizeGB: { id: 'reservationStorageReservedSizeGB' },
  storageEnabled: { id: 'reservationStorageEnabled' },
  computeResourceStorageTotalSizeGB: { id: 'storageTotalSizeGB' },
  computeResourceStorageFreeSizeGB: { id: 'storageFreeSizeGB' },
  reservationNetworks: { classId: 'reservationNetwork' },
  networkPath: { id: 'reservationNetworkPath' },
  networkProfile: { id: 'reservationNetworkProfile' },
  vCNSTransportZone: { id: 'reservationVCNSTransportZone', classId: 'NetworkScopes' },
  vCNSSecurityGroups: { id: 'reservationVCNSSecurityGroups', classId: 'SecurityGroups' },
  vCNSRoutedGateways: { id: 'reservationVCNSRoutedGateways', classId: 'reservationVCNSRoutedGateway' },
};

function asInGuide(field: Field): Field {
  return { ...field, ...GUIDE_SPELLINGS[field.key], opaque: true, fields: field.fields?.map(asInGuide) };
}

function createReservationTypes(asGuide: boolean): Table<ReservationType> {
  const types = new Table<ReservationType>('reservation type');
  const add = (id: string, guideName: string, laterName: string, fields: readonly Field[]): void => {
    const hasStorage = fields.some(({ key }) => key === 'reservationStorages');
    const alerts = hasStorage ? ['storage', 'memory', 'cpu', 'machine'] : ['machine'];
    types.put({ id, name: asGuide ? guideName : laterName, fields, alerts });
  };
  const vSphere = vSphereFields(asGuide);
  add(TYPE_IDS.vSphere, 'vSphere', 'vSphere (vCenter)', asGuide ? vSphere.map(asInGuide) : vSphere);
  add(TYPE_IDS.amazon, 'Amazon', 'Amazon EC2', AMAZON_FIELDS);
  add(TYPE_IDS.vCloudAir, 'vCloud Air', 'vCloud Air', vCloudFields(asGuide));
  add(TYPE_IDS.vCloud, 'vCloud Director', 'vCloud Director', vCloudFields(asGuide));
  add(TYPE_IDS.hyperV, 'Hyper-V', 'Hyper-V (Standalone)', hostFields(asGuide));
  add(TYPE_IDS.kvm, 'KVM', 'KVM (RHEV)', hostFields(asGuide));
  add(TYPE_IDS.xen, 'XenServer', 'XenServer', hostFields(asGuide));
  add(TYPE_IDS.example, 'Example Cloud', 'Example Cloud', EXAMPLE_FIELDS);
  return types;
}

const GUIDE_TYPES = createReservationTypes(true);
const LATER_TYPES = createReservationTypes(false);

export function reservationTypesOf({ asGuide }: Appliance): Pick<Table<ReservationType>, 'all' | 'find' | 'get'> {
  return asGuide ? GUIDE_TYPES : LATER_TYPES;
}

export function presentType({ id, name, alerts }: ReservationType): Fields {
  return {
    '@type': 'ReservationType',
    ...INSTALLED,
    id,
    name,
    description: `${name} Reservation`,
    category: id.split('.')[2],
    serviceTypeId: IAAS_SERVICE,
    tenantId: null,
    formReference: { type: 'external', formId: `${id}.form.new` },
    schemaClassId: id,
    alertTypes: alerts.map((alert) => ({
      ...INSTALLED,
      id: stableId(id, alert),
      name: alert,
      description: null,
      referenceResourceId: alert,
    })),
  };
}
