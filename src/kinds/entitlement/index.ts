import { normalize } from '../../core/normal-form.js';
import { refId, refLabel, refName } from '../../core/ref.js';
import type { Kind } from '../kind.js';
import { describeAccess } from './access.js';
import { api } from './api.js';
import { checkRemoval, checkSpec, checkWrite } from './checks.js';
import { expiryOf, type Wire } from './codec.js';
import { interlock } from './interlock.js';
import { entitlementLosses, leavesDraft } from './losses.js';
import { checkTogether } from './rivals.js';
import { type Spec, schema } from './schema.js';
import { tagsOf, withdraws } from './tags.js';

function inSameGroup({ businessGroup: a }: Spec, { businessGroup: b }: Spec): boolean {
  return refId(a) && refId(b) ? refId(a) === refId(b) : refName(a) === refName(b);
}

export const entitlement: Kind<Spec, Wire> = {
  name: 'Entitlement',
  schema,
  api,
  identity: [{ field: 'businessGroup', same: inSameGroup }],
  lifecycle: { nearestUndo: (before, after) => (leavesDraft(before, after) ? { status: 'inactive' } : undefined) },
  takesAway: (_vra, step) => entitlementLosses(step),
  multiStep: {
    startsAs: ({ businessGroup, description, actionsOnlyForTheseItems }) =>
      normalize(schema, { businessGroup, description, actionsOnlyForTheseItems, status: 'draft' }),
    setLast: ['status'],
    setBeforeDelete: { status: 'inactive' },
  },

  columns: ({ businessGroup, status, allUsers, principals = [] }) => ({
    businessGroup: refLabel(businessGroup),
    status,
    principals: allUsers ? ['all users'] : principals,
  }),

  manifest: {
    normalize: (spec) => normalize(schema, { ...spec, principals: spec.principals?.map((name) => name.toLowerCase()) }),
    check: checkSpec,
    checkTogether,
  },

  dependencies: {
    tags: ({ spec }) => tagsOf(spec),
    usesKinds: ['IdentityStore'],
    withdraws,
    interlock,
    optionalListing: true,
  },

  comparison: {
    access: describeAccess,
    respell: async (_vra, _wanted, { spec }) => ({ ...spec, businessGroup: { id: refId(spec.businessGroup) ?? '' } }),

    async hidden(_vra, { status }, { spec, raw }) {
      const expiry = status === 'active' && spec.status !== 'active' && expiryOf(raw);
      if (!expiry) return undefined;
      const why = `It expired on ${expiry}, so it gives nothing and is not switched on. Move or clear its expiration date in the console, or declare \`status: inactive\`.`;
      return { fields: ['status'], why };
    },
  },

  preflight: (vra, step) => (step.action === 'delete' ? checkRemoval(vra) : checkWrite(vra, step)),
};
