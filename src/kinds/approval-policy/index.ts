import { normalize } from '../../core/normal-form.js';
import { namingTags, PRINCIPAL_SOURCES } from '../identity/principal-tags.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Kind } from '../kind.js';
import { restCollection } from '../rest-collection.js';
import { describeAccess } from './access.js';
import { checkSpec, checkWrite } from './checks.js';
import { decodePolicy, POLICIES, type Wire } from './codec.js';
import { warnOfShortUserFields } from './conditions.js';
import { normalLevel, respellLevels } from './levels.js';
import { policyLosses } from './losses.js';
import { checkRemoval } from './pending.js';
import { isCalled } from './policy-types.js';
import { levelsOf, type Spec, schema } from './schema.js';
import { createPolicy, removePolicy, updatePolicy } from './writes.js';

const collection = restCollection({ path: POLICIES, decode: decodePolicy });

export const approvalPolicy: Kind<Spec, Wire> = {
  name: 'ApprovalPolicy',
  schema,
  columns: ({ type, status, description }) => ({ type, status, description: description || null }),
  midway: (spec) => [
    { during: 'create', spec, unsettled: ['status'] },
    { during: 'delete', spec: { ...spec, status: 'inactive' } },
  ],

  lifecycle: {
    // Once a policy has been active, only its status can change, and never back to draft.
    howToChange: (field, live, wanted) =>
      field === 'type' || (live.status !== 'draft' && (field !== 'status' || wanted.status === 'draft'))
        ? 'successor'
        : undefined,
    unusable: ({ status }) =>
      status === 'active'
        ? undefined
        : `it is ${status === 'draft' ? 'a draft' : status} and makes no request wait for approval`,
  },

  manifest: {
    normalize: (spec) =>
      normalize(schema, {
        ...spec,
        preApproval: spec.preApproval?.map(normalLevel),
        postApproval: spec.postApproval?.map(normalLevel),
      }),
    check: checkSpec,
  },

  dependencies: {
    tags: ({ spec }) => {
      const approvers = levelsOf(spec).flatMap(({ level }) => level.approvers ?? []);
      return { needs: [ACCESS_TAG], ...namingTags(approvers) };
    },
    mayUse: PRINCIPAL_SOURCES,
  },

  comparison: {
    access: describeAccess,
    observe(_vra, { spec: wanted }, live) {
      if (!live) return undefined;
      const { spec, raw } = live;
      return {
        spec: {
          ...spec,
          type: isCalled(raw.policyType, wanted.type ?? '') ? wanted.type : spec.type,
          preApproval: respellLevels(wanted.preApproval, spec.preApproval),
          postApproval: respellLevels(wanted.postApproval, spec.postApproval),
        },
        warnings: warnOfShortUserFields(wanted, spec),
      };
    },
  },

  takesAway: (_vra, step) => policyLosses(step),

  preflight: (vra, step) => (step.action === 'delete' ? checkRemoval(vra, step.live) : checkWrite(vra, step)),

  api: {
    role: 'tenant or approval administrator',
    perTenant: true,
    // No list has been captured, so its rows are not trusted to hold their levels.
    list: async (vra, filter) => (await collection.list(vra, filter)).map((live) => ({ ...live, shallow: true })),
    read: collection.read,
    create: createPolicy,
    update: updatePolicy,
    remove: removePolicy,
  },
};
