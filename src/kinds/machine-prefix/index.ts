import { type Static, Type } from '@sinclair/typebox';
import { fields } from '../../core/schema.js';
import { quote } from '../../core/text.js';
import { isBefore, releaseOf } from '../../vra/about.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { hasStatus } from '../../vra/errors.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Kind, Live, Problem } from '../kind.js';
import { consoleSetting, isRemoval } from '../losses.js';
import { replaceFor } from '../wire.js';
import { listMachinePrefixes, type MachinePrefix, PREFIXES } from './list.js';

const LONGEST_MACHINE_NAME = 15;
const DEFAULT_DIGITS = 3;

const schema = fields(
  {
    digits: Type.Optional(
      Type.Integer({
        minimum: 1,
        default: DEFAULT_DIGITS,
        description: 'The length of the counter. A change replaces the prefix, which resets the counter.',
      }),
    ),
    firstNumber: Type.Optional(
      Type.Integer({ minimum: 0, description: 'Where the counter starts. Default: 1. Set on create, never compared.' }),
    ),
  },
  { description: 'The start of machine names, with its counter. vRA 7.5 and later can write one.' },
);
type Spec = Static<typeof schema>;

function decode(raw: MachinePrefix): Live<Spec, MachinePrefix> {
  return { id: raw.id, name: raw.name, spec: { digits: raw.machineNumberLength }, raw };
}

async function list(vra: VraClient): Promise<Live<Spec, MachinePrefix>[]> {
  try {
    return (await listMachinePrefixes(vra)).map(decode);
  } catch (error) {
    // The route is first listed for 7.2. From then on a 404 is a fault, and not an empty list.
    if (hasStatus(error, 404) && isBefore(await releaseOf(vra), 2)) return [];
    throw error;
  }
}

function check({ digits = DEFAULT_DIGITS, firstNumber = 1 }: Spec, name: string): Problem[] {
  const problems: Problem[] = [];
  if (!/^[a-z\d][a-z\d-]*$/i.test(name)) {
    const hint = 'Use letters, digits and hyphens, and do not start with a hyphen.';
    problems.push({ severity: 'error', message: `${quote(name)} cannot start a machine's name.`, hint });
  }
  if (name.length + digits > LONGEST_MACHINE_NAME) {
    const message = `Machine names would have ${name.length + digits} characters, and the limit is ${LONGEST_MACHINE_NAME}.`;
    problems.push({ severity: 'error', message, hint: 'Shorten the name, or take fewer digits.', path: ['digits'] });
  }
  if (String(firstNumber).length > digits) {
    const message = `${firstNumber} does not fit into ${digits} digits.`;
    problems.push({ severity: 'error', message, hint: 'Lower it, or take more digits.', path: ['firstNumber'] });
  }
  return problems;
}

export const machinePrefix: Kind<Spec, MachinePrefix> = {
  name: 'MachinePrefix',
  schema,
  manifest: { check },
  lifecycle: { fixedName: true, howToChange: replaceFor('digits') },
  takesAway(_vra, step) {
    if (!isRemoval(step)) return [];
    const { nextMachineNo = 1, tenantId } = step.live.raw;
    return [
      {
        what: 'its counter',
        irreversible: true,
        destroys: step.action === 'replace',
        notInManifest: nextMachineNo > 1,
      },
      // A prefix that vraform creates belongs to one tenant.
      ...(tenantId ? [] : [consoleSetting('its sharing with all tenants')]),
    ];
  },
  dependencies: { tags: ({ name }) => ({ provides: [`machine-prefix:${name}`], needs: [ACCESS_TAG] }) },
  // The counter rises with each machine, so `firstNumber` is never a difference.
  comparison: {
    observe: (_vra, { spec: { firstNumber } }, live) => live && { spec: { ...live.spec, firstNumber } },
  },

  async preflight(vra, change) {
    const release = await releaseOf(vra);
    if (isBefore(release, 5)) {
      const verb = change.action === 'delete' ? 'deleted' : 'created';
      const message = `A machine prefix can be ${verb} through the API from vRA 7.5 on, and this is ${release.productVersion}.`;
      return [
        { severity: 'error', message, hint: 'Do it in the console, and take the manifest out for this appliance.' },
      ];
    }
    if (change.action !== 'delete' || change.live.raw.tenantId) return [];
    return [{ severity: 'warning', message: 'It is shared by all tenants, so the other tenants lose it too.' }];
  },

  api: {
    role: 'fabric administrator',
    list,
    // A business group may name a prefix that its project cannot list.
    listVisible: async () => [],
    // There is no GET by id.
    read: async (vra, id) => (await list(vra)).find((live) => live.id === id),

    async create(vra, { name, spec }) {
      const json = {
        name,
        machineNumberLength: spec.digits,
        nextMachineNo: spec.firstNumber ?? 1,
        tenantId: vra.tenant,
      };
      // The answer is the object, and has no Location.
      return { id: (await vra.json<Partial<MachinePrefix>>({ method: 'POST', path: PREFIXES, json })).id };
    },

    // The one field that is compared forces a replace, and the name is fixed.
    update: () => Promise.reject(new Error('A machine prefix has no update.')),

    async remove(vra, live) {
      await vra.delete(PREFIXES + apiPath`/guid'${live.id}'`);
      return {};
    },
  },
};
