import { isRecord, type JsonObject } from '../../core/json.js';
import { someOf } from '../../core/text.js';
import { requestedInputs } from './requested.js';
import type { CatalogRequest } from './requests.js';
import type { Tree } from './resources.js';

/** A component with two of these is taken for a machine. Any one may be missing, since a request omits fixed fields. */
const MACHINE_FIELDS = ['cpu', 'memory', 'disks', 'nics', 'machine_prefix'];
const DEAD_STATE = /^(expired|missing)$/i;

/** Why a provisioned deployment is out of service. Undefined if it is not. */
export function outageOf(request: CatalogRequest | undefined, trees: readonly Tree[]): string | undefined {
  const machines = trees.flatMap((tree) => tree.machines);
  const dead = machines.filter(({ status }) => DEAD_STATE.test(status ?? ''));
  if (dead.length > 0) return someOf(dead.map(({ name, status }) => `${name} is ${status?.toLowerCase()}`));
  if (trees.length === 0 || machines.length > 0 || trees.some(hidesParts)) return undefined;
  // A deployment of XaaS items alone never had a machine.
  const hadMachines = request
    ? asksForMachines(requestedInputs(request.requestData))
    : trees.every(({ parts }) => parts.every(({ resourceType }) => /Network/i.test(resourceType)));
  return hadMachines ? 'all its machines are gone' : undefined;
}

/** Whether the appliance says that the deployment has parts, and shows this user none of them. */
export function hidesParts({ root, parts }: Tree): boolean {
  return root.hasChildren === true && parts.length === 0;
}

function asksForMachines(data: JsonObject): boolean {
  const isMachine = MACHINE_FIELDS.filter((field) => Object.hasOwn(data, field)).length > 1;
  return isMachine || Object.values(data).some((component) => isRecord(component) && asksForMachines(component));
}
