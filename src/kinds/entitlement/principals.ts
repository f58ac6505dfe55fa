import { VraformError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { findPrincipal, isGroup, principalText } from '../identity/principals.js';

export interface TypedPrincipal {
  readonly name: string;
  readonly type: 'USER' | 'GROUP';
  readonly displayName: string;
}

/** Entitlements and approval policies must say whether a name is a user or a group, so it cannot be sent as written. */
export async function typedPrincipal(vra: VraClient, name: string): Promise<TypedPrincipal> {
  const found = await findPrincipal(vra, vra.tenant, name);
  if (found) {
    const spelt = principalText(found.principalId);
    return { name: spelt, type: isGroup(found) ? 'GROUP' : 'USER', displayName: found.name ?? spelt };
  }
  throw new VraformError('refused', `There is no user or group ${quote(name)} in the tenant ${vra.tenant}.`, {
    hint: 'A new identity store may need to sync first; then apply again.',
  });
}
