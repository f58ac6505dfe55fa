import { CONSUMER, entry } from '../support/raw.js';

const storagesOf = ({ row }) => entry(row, 'reservationStorages')?.items ?? [];
const datastoreOf = (storage) => entry(storage, 'storagePath', 'reservationStoragePath').id;

/** Whether a reservation still has the datastore on which a machine was placed. */
export const holdsDatastore = (reservation, datastore) => storagesOf(reservation).map(datastoreOf).includes(datastore);

/** Where a new machine stands. It tells only its reservation's name, which may change later. */
function placeOf({ businessGroupId, data }, objects) {
  const group = objects.find(({ key }) => key === businessGroupId);
  const [reservation, twin] = objects.filter(
    ({ kind, name, row }) =>
      kind === 'Reservation' && name === data.MachineReservationName && row.subTenantId === businessGroupId,
  );
  if (twin) return { uses: [group.id], unseenUses: [reservation.id, twin.id] };
  const storage = storagesOf(reservation).find(
    (each) => entry(each, 'storageEnabled', 'reservationStorageEnabled').value,
  );
  const profile = objects.find(({ id, kind }) => kind === 'NetworkProfile' && reservation.uses.includes(id));
  const uses = [group.id, ...(profile && data.ip_address ? [profile.id] : [])];
  // 7.0 does not show what is allocated, so there the manual promises nothing of a reservation.
  if (!storage || !entry(storage, 'storageAllocatedSizeGB')) return { uses, unseenUses: [reservation.id] };
  return { uses: [...uses, reservation.id], reservation: reservation.id, datastore: datastoreOf(storage) };
}

/** The machines, in the shape of live objects. `known` are those of the look before. */
export async function lookAtMachines(raw, objects, known) {
  const views = await raw.list(`${CONSUMER}/resourceViews?withExtendedData=true`, 'name');
  return views
    .filter(({ data }) => data.MachineName)
    .map((view) => ({
      ...(known.find(({ id }) => id === view.resourceId) ?? {
        kind: 'Machine',
        id: view.resourceId,
        name: view.name,
        component: view.data.Component,
        within: objects.find(({ key }) => key === view.parentResourceId)?.id,
        ...placeOf(view, objects),
      }),
      disks: view.data.DISK_VOLUMES.map(({ data }) => data.DISK_CAPACITY),
    }));
}

/** Someone requests a machine in a business group. It carries no marker, so a project manages it only by `adopt`. */
export async function requestMachine(raw, businessGroupId, data = {}) {
  const items = await raw.list(`${CONSUMER}/entitledCatalogItemViews`, 'name');
  const path = `${CONSUMER}/entitledCatalogItems/${items.find(({ name }) => name === 'centos').catalogItemId}/requests`;
  const template = await raw.get(`${path}/template`);
  const request = await raw.post(path, { ...template, businessGroupId, data: { ...template.data, ...data } });
  for (;;) {
    const { state } = await raw.get(`${CONSUMER}/requests/${request}`);
    if (/SUCCESSFUL|FAILED|APPROVAL/.test(state)) return state === 'SUCCESSFUL';
  }
}
