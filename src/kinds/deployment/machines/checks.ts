import type { VraClient } from '../../../vra/client.js';
import type { Preflight, Problem } from '../../kind.js';
import { problemsOf } from '../../refusals.js';
import { touches } from '../../wire.js';
import type { Template } from '../catalog.js';
import { findAction } from '../day-two.js';
import type { LiveDeployment, Raw } from '../decode.js';
import { looksSecret } from '../inputs.js';
import type { Spec } from '../schema.js';
import { checkLimits, type Demand } from './limits.js';
import { readComponents } from './read.js';
import { RETRY_HINT, reconfigureJob, waitingRetry } from './reconfigure.js';
import { prepareScaling } from './scale.js';
import { componentIn, requestFields } from './template.js';
import { type ComponentWork, diskOf, type Resize, workFor } from './work.js';

export function checkMachines({ machines = {} }: Spec): Problem[] {
  return Object.entries(machines).flatMap(([name, { properties = {} }]) =>
    Object.keys(properties)
      .filter((key) => looksSecret([key]))
      // No path, because a message with a path would print the line that holds the secret.
      .map(
        (key): Problem => ({
          severity: 'error',
          message: `machines.${name}.properties.${key} is a secret, and plans show properties.`,
          hint: 'Move it to the JSON of secretInputs, under "extraInputs".',
        }),
      ),
  );
}

/** For a deployment that is still to be requested. */
export async function checkNewMachines(
  vra: VraClient,
  itemId: string,
  { data }: Template,
  { machines = {} }: Spec,
): Promise<Problem[]> {
  const demands: Demand[] = [];
  const problems = Object.entries(machines).map(([component, wanted]) => {
    const look = async (): Promise<void> => {
      demands.push({ component, values: requestFields(wanted, componentIn(data ?? {}, component).fields) });
    };
    return problemsOf(look(), ['machines', component]);
  });
  return [...(await Promise.all(problems)).flat(), ...(await checkLimits(vra, itemId, demands))];
}

/** Whether the appliance offers each action that the step needs. */
export async function checkMachineActions(
  vra: VraClient,
  change: Preflight<Spec, Raw>,
  live: LiveDeployment,
): Promise<Problem[]> {
  const { name, spec, changes } = change;
  const root = live.raw.trees[0]?.root;
  const components = touches(changes, 'machines') && (await readComponents(vra, live.raw.trees, spec.machines));
  if (!root || !components) return [];
  const checkResize = async ({ machine }: Resize): Promise<Problem[]> => {
    const path = ['machines', machine.component ?? ''];
    const waiting = await waitingRetry(vra, machine);
    if (waiting)
      return [{ severity: 'warning', message: `${waiting} Until then, this step fails.`, hint: RETRY_HINT, path }];
    // An expired machine offers no action until the step has renewed its lease.
    if (touches(changes, 'leaseEnd') && /^expired$/i.test(machine.view.status ?? '')) return [];
    return problemsOf(findAction(vra, reconfigureJob(machine)), path);
  };
  const checks = workFor(components, spec.machines, changes).flatMap(({ name: component, count: total, resizes }) => [
    ...resizes.map(checkResize),
    total === undefined
      ? []
      : problemsOf(prepareScaling(vra, name, { root, components, component, total }), ['machines', component, 'count']),
  ]);
  return (await Promise.all(checks)).flat();
}

/** The values that the work asks for, to be held against the blueprint's limits. */
export function demandsOf({ name: component, count, resizes }: ComponentWork): Demand[] {
  const ofResize = ({ machine, size: { cpu, memoryMB, disks } }: Resize): Demand => {
    const presentGB = (machine.disks ?? []).reduce((total, { sizeGB }) => total + sizeGB, 0);
    const storage = disks?.reduce(
      (total, { label, sizeGB }) => total + sizeGB - (diskOf(machine, label)?.sizeGB ?? 0),
      presentGB,
    );
    return { component, values: { cpu, memory: memoryMB, storage } };
  };
  return [{ component, values: { _cluster: count } }, ...resizes.map(ofResize)];
}
