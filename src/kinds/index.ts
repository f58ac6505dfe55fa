import { approvalPolicy } from './approval-policy/index.js';
import { businessGroup } from './business-group/index.js';
import { catalogItem } from './catalog/catalog-item.js';
import { service } from './catalog/service.js';
import { contentPackage } from './content-package/index.js';
import { customForm } from './custom-form/index.js';
import { customGroup } from './custom-group/index.js';
import { deployment } from './deployment/index.js';
import { entitlement } from './entitlement/index.js';
import { identityStore } from './identity-store/index.js';
import { keyPair } from './key-pair.js';
import type { Kind } from './kind.js';
import { localUser } from './local-user.js';
import { machinePrefix } from './machine-prefix/index.js';
import { networkProfile } from './network-profile/index.js';
import { reservation } from './reservation/index.js';
import { reservationPolicy } from './reservation-policy.js';
import { roleAssignment } from './role-assignment.js';
import { subscription } from './subscription/index.js';
import { tenant } from './tenant/index.js';
import { withUnansweredAsNotChecked } from './unanswered.js';

/** Every kind. Plans list independent steps in this order. */
export const kinds: readonly Kind[] = [
  tenant,
  identityStore,
  localUser,
  customGroup,
  roleAssignment,
  machinePrefix,
  businessGroup,
  reservationPolicy,
  keyPair,
  networkProfile,
  reservation,
  contentPackage,
  customForm,
  subscription,
  service,
  catalogItem,
  approvalPolicy,
  entitlement,
  deployment,
].map(withUnansweredAsNotChecked);

/**
 * The kinds whose services an appliance may lack, or withhold from a user, and still serve all the others. A failure to
 * list one stops `doctor` and `import` only if the project or the command asks for that kind.
 */
export const OPTIONAL_KINDS: readonly string[] = ['LocalUser', 'CustomGroup', 'CustomForm', 'Subscription'];
