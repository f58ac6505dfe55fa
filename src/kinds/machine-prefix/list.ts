import { VraformError } from '../../core/errors.js';
import { type Ref, refText } from '../../core/ref.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { sameName } from '../identity/principals.js';

export const PREFIXES = '/iaas-proxy-provider/api/machine-prefixes';

export interface MachinePrefix {
  id: string;
  name: string;
  machineNumberLength?: number;
  nextMachineNo?: number;
  tenantId?: string | null;
}

/** The prefixes that the run's tenant may use: its own and the global ones. */
export async function listMachinePrefixes(vra: VraClient, filter?: string): Promise<MachinePrefix[]> {
  const rows = await vra.list<MachinePrefix>(PREFIXES, { query: { $filter: filter } });
  return rows.filter(({ tenantId }) => !tenantId || sameName(tenantId, vra.tenant));
}

/** Undefined when this user is shown none, or the release has no such list, as 7.0 may not. */
export function knownPrefixes(vra: VraClient): Promise<MachinePrefix[] | undefined> {
  return vra.cache.read('machine-prefixes', 'any', async () => {
    const prefixes = await listMachinePrefixes(vra).catch(unlessUnavailable);
    return prefixes?.length ? prefixes : undefined;
  });
}

export async function prefixId(vra: VraClient, ref: Ref): Promise<string> {
  const prefixes = await knownPrefixes(vra);
  if (!prefixes) {
    if (typeof ref !== 'string') return ref.id;
    const message = `The appliance lists no machine prefixes to this user, so ${quote(ref)} cannot be found.`;
    const hint = 'Write the prefix as { id: ... }; importing a group that has it shows the id.';
    throw new VraformError('refused', message, { hint });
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
