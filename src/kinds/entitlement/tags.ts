import { type Ref, refLabel } from '../../core/ref.js';
import { namingTags } from '../identity/principal-tags.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Tag, Tags, Wanted } from '../kind.js';
import { DESTROY } from './actions.js';
import type { Spec } from './schema.js';

/** Provided by every entitlement of the business group, and needed by its deployments. */
export function entitlementTag(group: Ref): Tag {
  return `entitlement:${refLabel(group)}`;
}

/** Provided by the group's entitlement of that name. */
export function namedTag(group: Ref, name: string): Tag {
  return `entitlement-named:${refLabel(group)}/${name}`;
}

/** Provided by the entitlements that let the group's deployments be destroyed. */
export function destroyTag(group: Ref): Tag {
  return `destroy:${refLabel(group)}`;
}

/** Provided by the package that holds an XaaS action. */
export function actionTag(name: string): Tag {
  return `action:${name}`;
}

export function allowsDestroy({ status, actions }: Spec): boolean {
  return status === 'active' && (actions ?? []).some(({ name }) => name === DESTROY);
}

export function tagsOf({ name, spec }: Wanted<Spec>): Tags {
  const { businessGroup, principals = [], actions = [] } = spec;
  return {
    provides: [
      entitlementTag(businessGroup),
      namedTag(businessGroup, name),
      ...(allowsDestroy(spec) ? [destroyTag(businessGroup)] : []),
    ],
    needs: [ACCESS_TAG, ...actions.filter(({ target }) => target).map((action) => actionTag(action.name))],
    ...namingTags(principals),
  };
}
