// Services, entitlements and approval policies must say whether a name is a user or a group, so it cannot be sent as
// it is written.
import type { Path } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { isUnavailable } from '../../vra/errors.js';
import { ACCESS_TAG, checkPrincipal, findPrincipal, isGroup, principalText } from '../identity/principals.js';
import type { Problem, Tag } from '../kind.js';

export interface TypedPrincipal {
  readonly name: string;
  readonly type: 'USER' | 'GROUP';
  readonly displayName: string;
}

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

/** As `checkPrincipal`, but a look-up that is turned down is an error, because the step cannot do without it. */
export async function checkTypedPrincipal(
  vra: VraClient,
  name: string,
  path: Path,
  isProvided: (tag: Tag) => boolean,
): Promise<Problem[]> {
  try {
    const problems = await checkPrincipal(vra, { tenant: vra.tenant, name, path }, isProvided);
    const isUnchecked = problems.some(({ severity }) => severity === 'warning');
    // An earlier step may grant the role that the look-up takes.
    if (isUnchecked && !isProvided(ACCESS_TAG)) await findPrincipal(vra, vra.tenant, name);
    return problems;
  } catch (error) {
    if (!isUnavailable(error)) throw error;
    const message = `This user may not look up whether ${quote(name)} is a user or a group.`;
    const hint = `Run as a tenant administrator, or set it in the console and list ${path[0]} under metadata.ignore.`;
    return [{ severity: 'error', message, hint, path }];
  }
}
