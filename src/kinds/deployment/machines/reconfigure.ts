// Changes one machine. The appliance takes the request for the whole machine, and deletes any disk that it leaves out.
import { createHash } from 'node:crypto';
import { VraformError } from '../../../core/errors.js';
import type { Json, JsonObject } from '../../../core/json.js';
import { normalText } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import { mark } from '../../../vra/marker.js';
import { type Job, listActions, openForm, sendOnce } from '../day-two.js';
import { isWrapped } from '../inputs.js';
import { type CatalogRequest, requestsOn, succeeded, type Waiter } from '../requests.js';
import { readResource } from '../resources.js';
import type { Disk, Size } from '../schema.js';
import { labelOrPlace, type Machine, readMachine } from './read.js';
import { differingPart, diskOf, type Resize } from './work.js';

const PROVIDER = 'com.vmware.csp.component.iaas.proxy.provider';
const DISK_CLASS = 'Infrastructure.Compute.Machine.MachineDisk';
const PROPERTY_CLASS = 'Infrastructure.CustomProperty';
/** For this long after its request has succeeded, a change that does not show is taken to be on its way. */
const LONGEST_DELAY_MS = 60 * 60_000;
/** For this long, a machine that has not been saved since any other reconfigure is taken to be waiting for that one. */
const LONGEST_QUEUE_MS = 10 * 60_000;
export const RETRY_HINT =
  'Put the cause right, such as a full reservation. Then choose Execute Reconfigure or Cancel Reconfigure on the machine in the console.';

export function reconfigureJob({ view }: Machine): Job {
  return { resource: view, verb: 'reconfigure', binding: /\.Action\.Reconfigure$/i };
}

/** Says so if a reconfigure of the machine has failed. The only sign of that is an action to try it again. */
export async function waitingRetry(vra: VraClient, { view }: Machine): Promise<string | undefined> {
  const isWaiting = (await listActions(vra, view)).some(({ bindingId }) =>
    /\.ExecuteReconfigure$/i.test(bindingId ?? ''),
  );
  return isWaiting
    ? `A reconfigure of ${view.name} has not been carried out, and waits for a retry or a cancel.`
    : undefined;
}

/** Ends once the machine shows the change. Returns what is still pending, if it does not by the end of the wait. */
export async function reconfigure(
  vra: VraClient,
  name: string,
  resize: Resize,
  waiter: Waiter,
): Promise<string | undefined> {
  const { machine, size } = resize;
  await refuseWaitingRetry(vra, machine);
  const description = mark(name, summaryOf(size));
  const earlier = await lastReconfigure(vra, machine, description);
  // A run that was cut short may have asked for this very change already.
  const isOnItsWay = earlier?.description === description && ageOf(earlier) < LONGEST_DELAY_MS;
  if (!isOnItsWay) {
    if (earlier && !(await waiter.until(() => isCarriedOut(vra, machine, earlier), Boolean)))
      return `${machine.view.name} does not show the reconfigure of request ${earlier.requestNumber} yet, and another now would undo it. ${waiter.stopped}`;
    const { path, template } = await openForm(vra, reconfigureJob(machine));
    const body = { ...template, description, data: reconfigured(template.data ?? {}, resize) };
    const pending = await sendOnce(vra, path, body, waiter);
    if (pending) return pending;
  }
  const hasArrived = async (): Promise<boolean> => {
    const now = await readMachine(vra, machine.view);
    if (!now) throw new VraformError('appliance', `${machine.view.name} can no longer be read.`);
    // The next machine must not go down before this one is up again.
    if (!differingPart(now, size) && (machine.isOff || /^on$/i.test(now.view.status ?? ''))) return true;
    await refuseWaitingRetry(vra, machine);
    return false;
  };
  if (await waiter.until(hasArrived, Boolean)) return undefined;
  return `The request to reconfigure ${machine.view.name} succeeded, but the machine does not show the change yet. ${waiter.stopped}`;
}

async function refuseWaitingRetry(vra: VraClient, machine: Machine): Promise<void> {
  const message = await waitingRetry(vra, machine);
  if (message) throw new VraformError('appliance', message, { hint: RETRY_HINT });
}

/** The machine's last reconfigure, if its request succeeded and it has not been cancelled since. */
async function lastReconfigure(
  vra: VraClient,
  { view }: Machine,
  description: string,
): Promise<CatalogRequest | undefined> {
  const labelOfAction = (request: CatalogRequest): string => request.resourceActionRef?.label ?? '';
  const last = (await requestsOn(vra, view.resourceId)).findLast(
    (request) => request.description === description || /reconfigure/i.test(labelOfAction(request)),
  );
  return last && succeeded(last) && !/cancel/i.test(labelOfAction(last)) ? last : undefined;
}

/**
 * Until a reconfigure is carried out, the form still has the old values. Sending that form would undo the reconfigure,
 * and delete any disk that it adds. The only sign that it is over is that the machine has been saved since.
 */
async function isCarriedOut(vra: VraClient, machine: Machine, request: CatalogRequest): Promise<boolean> {
  if (!(ageOf(request) < LONGEST_QUEUE_MS)) return true;
  const savedAt = (await readResource(vra, machine.view))?.lastUpdated;
  const isSavedSince = !(Date.parse(savedAt ?? '') <= Date.parse(request.dateCreated ?? ''));
  await refuseWaitingRetry(vra, machine);
  return isSavedSince;
}

function ageOf({ lastUpdated, dateCreated }: CatalogRequest): number {
  return Date.now() - Date.parse(lastUpdated ?? dateCreated ?? '');
}

/** Approvers read the words. A later run goes by the digest, which also covers the values of properties. */
function summaryOf(size: Size): string {
  const digest = createHash('sha256').update(JSON.stringify(size)).digest('hex').slice(0, 8);
  const fields = Object.entries(size).flatMap(([field, value]) =>
    value === undefined ? [] : [typeof value === 'number' ? `${field} to ${value}` : field],
  );
  return `Set ${fields.join(', ')} (${digest})`;
}

/** The template's data with the change. All else goes back as it came, also the `storage` total. */
function reconfigured(data: JsonObject, { machine, size }: Resize): JsonObject {
  const disks = rowsOf(data.disks);
  if (disks.length < (machine.disks?.length ?? 1))
    throw unsafe(machine, 'lacks some of its disks, and sending it would delete them');
  if (size.properties && !Array.isArray(data.customProperties))
    throw unsafe(machine, 'lacks its custom properties, and sending it could delete them');
  const properties = Object.entries(size.properties ?? {});
  return {
    ...data,
    cpu: size.cpu ?? data.cpu,
    memory: size.memoryMB ?? data.memory,
    disks: (size.disks ?? []).reduce((rows, disk) => withDisk(rows, disk, machine), disks),
    ...(size.properties && {
      customProperties: properties.reduce(
        (rows, [id, value]) => withProperty(rows, id, value, machine),
        rowsOf(data.customProperties),
      ),
    }),
  };
}

function withDisk(rows: Json[], { label, sizeGB }: Disk, machine: Machine): Json[] {
  const index = rows.findIndex((row, place) => labelOf(row, place) === label);
  const present = diskOf(machine, label);
  // The two lists come from different services. If they disagree, the wrong disk could grow, or a second be added.
  if (present ? Number(fieldsOf(rows[index]).size) !== present.sizeGB : index >= 0)
    throw unsafe(machine, `does not agree with the machine about the disk ${label}`);
  if (present) return withRowFields(rows, index, { size: sizeGB });
  return [...rows, newRow(DISK_CLASS, { externalId: null, label, size: sizeGB })];
}

/** A row without a label may have the disk's name among its own custom properties. */
function labelOf(row: Json, place: number): string {
  const { label, customProperties } = fieldsOf(row);
  return labelOrPlace(
    label ||
      rowsOf(customProperties)
        .map(fieldsOf)
        .find(({ id }) => id === 'Name')?.value,
    place,
  );
}

function withProperty(rows: Json[], id: string, value: string, machine: Machine): Json[] {
  const index = rows.findIndex((row) => normalText(String(fieldsOf(row).id)) === id);
  if (fieldsOf(rows[index]).is_encrypted === true) {
    const hint = 'Take it out of the manifest, and set it in the console.';
    throw new VraformError('refused', `The property ${id} of ${machine.view.name} is encrypted.`, { hint });
  }
  if (index >= 0) return withRowFields(rows, index, { value });
  return [...rows, newRow(PROPERTY_CLASS, { id, is_encrypted: false, is_hidden: false, prompt_user: false, value })];
}

function rowsOf(list: Json | undefined): Json[] {
  return Array.isArray(list) ? list : [];
}

function fieldsOf(row: Json | undefined): JsonObject {
  return isWrapped(row) ? row.data : {};
}

function newRow(classId: string, data: JsonObject): JsonObject {
  return { componentTypeId: PROVIDER, componentId: null, classId, typeFilter: null, data };
}

function withRowFields(rows: Json[], index: number, fields: JsonObject): Json[] {
  return rows.map((row, place) =>
    place === index && isWrapped(row) ? { ...row, data: { ...row.data, ...fields } } : row,
  );
}

function unsafe({ view }: Machine, fault: string): VraformError {
  return new VraformError('refused', `Nothing was sent, because the reconfigure form of ${view.name} ${fault}.`, {
    hint: 'Plan again. If this stays, run data collection on its compute resource, or make the change in the console.',
  });
}
