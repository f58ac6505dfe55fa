import { VraformError } from '../../core/errors.js';
import { type Ref, refText } from '../../core/ref.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { sameName, unlessForbidden } from './principals.js';

export interface MachinePrefix {
  id: string;
  name: string;
  machineNumberLength?: number;
  nextMachineNo?: number;
  tenantId?: string | null;
}

/** The prefixes that the run's tenant may use: its own and the global ones. */
export async function listMachinePrefixes(vra: VraClient, filter?: string): Promise<MachinePrefix[]> {
  const rows = await vra.list<MachinePrefix>('/iaas-proxy-provider/api/machine-prefixes', {
    query: { $filter: filter },
  });
  return rows.filter(({ tenantId }) => !tenantId || sameName(tenantId, vra.tenant));
}

/** Undefined when this user may not list them. vraform never writes one, so one look serves the run. */
export function knownPrefixes(vra: VraClient): Promise<MachinePrefix[] | undefined> {
  return vra.cache.read('machine-prefixes', 'any', () => listMachinePrefixes(vra).catch(unlessForbidden));
}

/** The prefix's name, or its id where the name is unknown or shared. */
export async function prefixRef(vra: VraClient, id: string): Promise<Ref> {
  const prefixes = (await knownPrefixes(vra)) ?? [];
  const name = prefixes.find((prefix) => prefix.id === id)?.name;
  return name !== undefined && prefixes.filter((prefix) => prefix.name === name).length === 1 ? name : { id };
}

export async function prefixId(vra: VraClient, ref: Ref): Promise<string> {
  const prefixes = await knownPrefixes(vra);
  if (!prefixes) {
    if (typeof ref !== 'string') return ref.id;
    throw new VraformError('refused', `This user may not list machine prefixes, so ${quote(ref)} cannot be found.`, {
      hint: 'Run as a fabric administrator, or write the prefix as { id: ... }.',
    });
  }
  const matches = prefixes.filter(({ id, name }) =>
    typeof ref === 'string' ? normalText(name) === ref : id === ref.id,
  );
  const [match, ...others] = matches;
  if (match && others.length === 0) return match.id;
  const shown = quote(refText(ref));
  if (match) {
    const hint = `Choose one with { id: ... }: ${matches.map(({ id }) => id).join(', ')}.`;
    throw new VraformError('refused', `Several machine prefixes are named ${shown}.`, { hint });
  }
  const names = prefixes.map(({ name }) => name);
  throw new VraformError('refused', `There is no machine prefix ${shown}.`, { hint: nearestHint(refText(ref), names) });
}
