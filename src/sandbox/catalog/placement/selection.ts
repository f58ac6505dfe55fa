// The vendor's selection logic for reservations, which `enforcePlacement` switches on.
import type { Appliance } from '../../appliance.js';
import type { Component } from '../../content/blueprint.js';
import { DATASTORE_GB, MEMORY_MB, TYPE_IDS } from '../../fabric/inventory.js';
import { type NetworkProfile, profilesOf } from '../../fabric/network-profile.js';
import { policiesOf } from '../../fabric/policies.js';
import { type Reservation, reservationsOf } from '../../fabric/reservation.js';
import { numberIn, type Row, refIn, rowIn, rowsIn } from '../../fabric/values.js';
import { Unfulfillable } from '../model.js';
import { type Adapter, type Needs, needsOf, type Requester } from './needs.js';

/** Where one machine goes. */
export interface Site {
  readonly reservation: Reservation;
  readonly storageId: string;
  /** One for each adapter. It takes an address if its `profile` has ranges. */
  readonly connections: readonly { readonly networkName: string; readonly profile?: NetworkProfile }[];
}

const RESERVATION_TYPES: Readonly<Record<string, readonly string[]>> = {
  'Virtual.vSphere': [TYPE_IDS.vSphere],
  'Virtual.HyperV': [TYPE_IDS.hyperV],
  'Virtual.KVM': [TYPE_IDS.kvm],
  'Virtual.CitrixXen': [TYPE_IDS.xen],
  'Virtual.Generic': [TYPE_IDS.vSphere, TYPE_IDS.hyperV, TYPE_IDS.kvm, TYPE_IDS.xen],
  'Cloud.AmazonEC2': [TYPE_IDS.amazon],
  'Cloud.vCloudAir': [TYPE_IDS.vCloudAir],
  'Cloud.vCloudDirector': [TYPE_IDS.vCloud],
};

/** The lowest priority number wins, then the lowest share of the quota, and then each takes its turn. */
export function selectSite(appliance: Appliance, requester: Requester, component: Component): Site {
  const needs = needsOf(requester, component);
  const machines = requester.tenant.resources.all().flatMap(({ machine }) => machine ?? []);
  const quotaShare = ({ id, values }: Reservation): number => {
    const running = machines.filter(({ status, placement }) => status === 'On' && placement.reservationId === id);
    return running.length / (numberIn(values, 'machineQuota') || Number.POSITIVE_INFINITY);
  };
  const turn = machines.length;
  const sites = enabledReservations(appliance, requester.groupId, needs.policy)
    .filter((reservation) => quotaShare(reservation) < 1)
    .flatMap((reservation) => siteOn(appliance, reservation, needs, turn) ?? []);
  const byPriority = lowest(sites, ({ reservation }) => reservation.priority);
  const site = inTurn(
    lowest(byPriority, ({ reservation }) => quotaShare(reservation)),
    turn,
  );
  if (site) return site;
  throw noReservation(component);
}

export function noReservation({ name }: Component): Unfulfillable {
  return new Unfulfillable(`No reservation is available to allocate within the group, for the component ${name}.`);
}

/** Without a policy, a machine may also use the reservations that have one. */
export function enabledReservations(appliance: Appliance, groupId: string, policy: string | undefined): Reservation[] {
  const hasPolicy = ({ reservationPolicyId: id }: Reservation): boolean =>
    id === policy || policiesOf(appliance).find(id ?? '')?.name === policy;
  return reservationsOf(appliance)
    .all()
    .filter((each) => each.enabled && each.subTenantId === groupId && (policy === undefined || hasPolicy(each)));
}

function siteOn(appliance: Appliance, reservation: Reservation, needs: Needs, turn: number): Site | undefined {
  const { id, reservationTypeId, values } = reservation;
  if (!RESERVATION_TYPES[needs.platform]?.includes(reservationTypeId)) return undefined;
  if (reservationTypeId === TYPE_IDS.amazon) return { reservation, storageId: '', connections: [] };

  const zone = refIn(values, 'vCNSTransportZone')?.label;
  if (zone && needs.zone && zone !== needs.zone) return undefined;
  if (needs.adapters.some(({ isOnDemand }) => isOnDemand) && !(zone && needs.zone)) return undefined;

  const { allocated } = appliance.usage;
  const reservedMB = numberIn(rowIn(values, 'reservationMemory'), 'memoryReservedSizeMb');
  const freeMB = Math.min(
    reservedMB - allocated.of(id),
    MEMORY_MB - allocated.of(refIn(values, 'computeResource')?.id),
  );
  const storageId = storageOn(appliance, reservation, needs, turn);
  const connections = connectionsOn(appliance, reservation, needs.adapters, turn);
  return freeMB >= needs.memoryMB && storageId && connections ? { reservation, storageId, connections } : undefined;
}

/** All disks go on one path. No datastore here has a storage policy, so a disk that insists on one has no place. */
function storageOn({ usage }: Appliance, { id, values }: Reservation, needs: Needs, turn: number): string | undefined {
  const hasRoom = (row: Row): boolean => {
    const path = refIn(row, 'storagePath');
    const freeGB = Math.min(
      numberIn(row, 'storageReservedSizeGB') - usage.allocated.of(`${id}/${path?.id}`),
      DATASTORE_GB - usage.allocated.of(path?.id),
    );
    return freeGB >= needs.storageGB + needs.swapGB && (needs.storagePath ?? path?.label) === path?.label;
  };
  const paths = rowsIn(values, 'reservationStorages').filter((row) => row.get('storageEnabled') && hasRoom(row));
  const best = lowest(paths, (row) => numberIn(row, 'storageReservationPriority'));
  return needs.insistsOnStoragePolicy ? undefined : refIn(inTurn(best, turn), 'storagePath')?.id;
}

/** An adapter that names no network gets the path whose turn it is, even if that path has no address left. */
function connectionsOn(
  appliance: Appliance,
  { values }: Reservation,
  adapters: readonly Adapter[],
  turn: number,
): Site['connections'] | undefined {
  const profiles = profilesOf(appliance);
  const paths = rowsIn(values, 'reservationNetworks').map((row) => ({
    networkName: refIn(row, 'networkPath')?.label ?? '',
    profile: profiles.find(refIn(row, 'networkProfile')?.id ?? ''),
  }));
  const connections: Site['connections'][number][] = [];
  for (const { mappedProfile, addressProfile, pathName, isStatic } of adapters.filter((each) => !each.isOnDemand)) {
    const suitable = paths.filter(
      ({ networkName, profile }) =>
        (!pathName || pathName === networkName) && (!mappedProfile || mappedProfile === profile?.name),
    );
    const path = inTurn(suitable, turn);
    const profile = addressProfile ? profiles.all().find(({ name }) => name === addressProfile) : path?.profile;
    if (!path || (addressProfile && !profile)) return undefined;
    connections.push({ networkName: path.networkName, profile: isStatic ? profile : undefined });
  }
  const hasAddresses = (profile: NetworkProfile | undefined): boolean =>
    !profile?.ranges.length ||
    profile.ranges.reduce((free, { size, allocations }) => free + size - allocations.size, 0) >=
      connections.filter((each) => each.profile === profile).length;
  return connections.every(({ profile }) => hasAddresses(profile)) ? connections : undefined;
}

function lowest<T>(choices: readonly T[], rank: (choice: T) => number): T[] {
  const best = Math.min(...choices.map(rank));
  return choices.filter((choice) => rank(choice) === best);
}

function inTurn<T>(choices: readonly T[], turn: number): T | undefined {
  return choices[turn % choices.length];
}
