import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { invalid } from '../http/errors.js';
import { integerOf, required, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { NO_CONTENT, ok, type Routes } from '../http/router.js';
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

export function machinePrefixRoutes(appliance: Appliance): Routes {
  const machinePrefixes = machinePrefixesOf(appliance);
  return {
    'GET /': (call) => {
      const visible = machinePrefixes.all().filter(({ tenantId }) => !tenantId || tenantId === call.session.tenant);
      return page(call, visible);
    },
    // Unlike other creates, this one answers 200 with the object.
    'POST /': ({ body }) =>
      ok(
        machinePrefixes.put({
          id: randomUUID(),
          ...required(body, 'name'),
          machineNumberLength: integerOf(body.machineNumberLength) ?? 3,
          nextMachineNo: integerOf(body.nextMachineNo) ?? 1,
          tenantId: textOf(body.tenantId),
        }),
      ),
    'DELETE /:key': (call) => {
      const id = /^guid'(.+)'$/.exec(call.param('key'))?.[1];
      if (!id) throw invalid("The key must have the form guid'<id>'.");
      machinePrefixes.remove(id);
      return NO_CONTENT;
    },
  };
}
