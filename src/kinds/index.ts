import { approvalPolicy } from './approval-policy/index.js';
import { catalogItem } from './catalog/catalog-item.js';
import { service } from './catalog/service.js';
import { contentPackage } from './content-package/index.js';
import { deployment } from './deployment/index.js';
import { entitlement } from './entitlement/index.js';
import { businessGroup } from './identity/business-group.js';
import { identityStore } from './identity/identity-store.js';
import { roleAssignment } from './identity/role-assignment.js';
import { tenant } from './identity/tenant.js';
import { keyPair } from './key-pair.js';
import type { Kind } from './kind.js';
import { machinePrefix } from './machine-prefix.js';
import { networkProfile } from './network-profile/index.js';
import { reservation } from './reservation/index.js';
import { reservationPolicy } from './reservation-policy.js';

/** Every kind. Plans list independent steps in this order. */
export const kinds: readonly Kind[] = [
  tenant,
  identityStore,
  roleAssignment,
  machinePrefix,
  businessGroup,
  reservationPolicy,
  keyPair,
  networkProfile,
  reservation,
  contentPackage,
  service,
  catalogItem,
  approvalPolicy,
  entitlement,
  deployment,
];
