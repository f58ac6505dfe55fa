import { VraformError } from '../../core/errors.js';
import { own } from '../../core/json.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';

export type PhaseType = { id: string; name?: string; description?: string | null };
export type PolicyType = { id: string; name?: string; typeFilter?: string | null; phaseTypes?: PhaseType[] | null };

export const POLICY_TYPES = '/approval-service/api/policytypes';
const STEM = 'com.vmware.cafe.catalog.request';
const GENERIC = { request: STEM, 'catalog-item': `${STEM}.catalogitem`, action: `${STEM}.resourceaction` };

/** How a manifest writes the type. A type for one action has another id on each appliance, but the same name. */
export function typeName({ id, name }: PolicyType): string {
  return Object.entries(GENERIC).find(([, generic]) => generic === id)?.[0] ?? name ?? id;
}

export function isCalled({ id, name = '', typeFilter }: PolicyType, wanted: string): boolean {
  return [id, normalText(name), typeFilter].includes(own(GENERIC, wanted) ?? wanted);
}

export function listPolicyTypes(vra: VraClient): Promise<PolicyType[]> {
  return vra.list<PolicyType>(POLICY_TYPES);
}

export async function findType(vra: VraClient, wanted: string): Promise<PolicyType> {
  const types = await listPolicyTypes(vra);
  const found = types.filter((type) => isCalled(type, wanted));
  if (found.length === 1 && found[0]) return found[0];
  if (found.length === 0) {
    // A generic type has two names. Without the console's, "Catalog Item Request" would suggest only narrower types.
    const names = types.flatMap((type) => [typeName(type), type.name ?? type.id]);
    const hint = nearestHint(wanted, names);
    throw new VraformError('refused', `There is no approval policy type ${quote(wanted)}.`, { hint });
  }
  const hint = `Give one of the ids: ${found.map(({ id }) => id).join(', ')}.`;
  throw new VraformError('refused', `Several approval policy types are called ${quote(wanted)}.`, { hint });
}
