import { normalize } from '../../core/normal-form.js';
import { refLabel } from '../../core/ref.js';
import { destroyWhileEntitled } from '../entitlement/destroy-order.js';
import { entitlementTag } from '../entitlement/tags.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Kind } from '../kind.js';
import { SUBSCRIPTIONS_TAG } from '../subscription/schema.js';
import { checkAdoptedOnce } from './adoption/checks.js';
import { DEPLOYMENT } from './adoption/claims.js';
import { catalogItemTag, checkChange, checkDestroy, checkSpec } from './checks.js';
import { describeDeployment, observeDeployment } from './compare.js';
import type { Raw } from './decode.js';
import { listDeployments, readDeployment } from './live.js';
import { takesAway } from './losses.js';
import { nearestUndo } from './machines/losses.js';
import { type Spec, schema } from './schema.js';
import { change, destroy, provision } from './writes.js';

const REQUESTED_ONCE = ['catalogItem', 'businessGroup', 'requestedFor', 'inputs', 'extraInputs', 'secretInputs'];

export const deployment: Kind<Spec, Raw> = {
  name: DEPLOYMENT,
  schema,
  midway: (spec) => [{ during: 'create', spec, unsettled: ['power', 'leaseEnd', 'owner'] }],

  lifecycle: {
    // An adopted deployment is never replaced. `takesAway` refuses such a change instead.
    howToChange: (field, _live, wanted) => (!wanted.adopt && REQUESTED_ONCE.includes(field) ? 'replace' : undefined),
    nearestUndo,
    fixedName: true,
  },

  takesAway,

  manifest: {
    normalize: (spec) =>
      normalize(schema, { ...spec, description: spec.description?.trim(), reasons: spec.reasons?.trim() }),
    check: checkSpec,
    checkTogether: checkAdoptedOnce,
    describe: async (vra, live) => ({ spec: await describeDeployment(vra, live) }),
  },

  dependencies: {
    tags: ({ spec }) => ({
      needs: [
        `capacity:${refLabel(spec.businessGroup)}`,
        catalogItemTag(spec),
        'service',
        entitlementTag(spec.businessGroup),
        SUBSCRIPTIONS_TAG,
        ACCESS_TAG,
      ],
    }),
    order: destroyWhileEntitled,
  },

  comparison: { observe: (vra, wanted, live) => live && observeDeployment(vra, wanted.spec, live) },

  preflight: (vra, step) => (step.action === 'delete' ? checkDestroy(vra, step) : checkChange(vra, step)),

  api: {
    role: 'business group user',
    perTenant: true,
    list: listDeployments,
    read: readDeployment,
    create: provision,
    update: change,
    remove: destroy,
  },
};
