import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { invalid } from '../http/errors.js';
import { integerOf, required, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { entriesOf } from '../literals.js';
import { defineTable } from '../table.js';

export interface MachinePrefix {
  readonly id: string;
  readonly name: string;
  readonly machineNumberLength: number;
  readonly nextMachineNo: number;
  /** Null for a prefix that every tenant may use. */
  readonly tenantId: string | null;
}

export const machinePrefixesOf = defineTable<MachinePrefix>('machine prefix');

const MAX_MACHINE_NAME = 15;

function visibleTo(appliance: Appliance, call: Call): MachinePrefix[] {
  const all = machinePrefixesOf(appliance).all();
  return all.filter(({ tenantId }) => !tenantId || tenantId === call.session.tenant);
}

/** 7.0 lists no route at all. */
export function machinePrefixReads(appliance: Appliance): Routes {
  if (appliance.asGuide) return {};
  return { 'GET /': (call) => page(call, visibleTo(appliance, call)) };
}

/** Only late releases have these. There is no update. */
export function machinePrefixWrites(appliance: Appliance): Routes {
  if (appliance.asGuide) return {};
  const machinePrefixes = machinePrefixesOf(appliance);
  return {
    // Unlike other creates, this one answers 200 with the object.
    'POST /': ({ body, query, session }) => {
      const { name } = required(body, 'name');
      const machineNumberLength = integerOf(body.machineNumberLength) ?? 3;
      if (!/^[a-z\d][a-z\d-]*$/i.test(name)) throw invalid(`${name} is not a valid machine prefix.`);
      if (name.length + machineNumberLength > MAX_MACHINE_NAME) throw invalid('The machine names would be too long.');
      const tenantId = query.isGlobal === 'true' ? null : (textOf(body.tenantId) ?? session.tenant);
      const nextMachineNo = integerOf(body.nextMachineNo) ?? 1;
      return ok(machinePrefixes.put({ id: randomUUID(), name, machineNumberLength, nextMachineNo, tenantId }));
    },
    'DELETE /:key': (call) => {
      const id = /^guid'(.+)'$/.exec(call.param('key'))?.[1];
      if (!id) throw invalid("The key must have the form guid'<id>'.");
      const used = appliance.tenants
        .all()
        .flatMap(({ businessGroups }) => businessGroups.all())
        .some(({ extensionData }) => entriesOf(extensionData).get('iaas-machine-prefix')?.value === id);
      if (used) throw invalid('A business group uses the machine prefix.');
      machinePrefixes.remove(id);
      return NO_CONTENT;
    },
  };
}
