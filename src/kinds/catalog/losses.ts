// What a step takes from a service or a catalog item. Who can no longer request what is in access.ts.
import type { JsonObject } from '../../core/json.js';
import type { Loss, Transition } from '../kind.js';
import { consoleSetting, fieldLosses, type LossRule, whenReplaced } from '../losses.js';
import { touches } from '../wire.js';
import { iconLosses } from './icon.js';

/** No answer with these fields has been captured, so their formats are unknown and a manifest cannot set them. */
const SCHEDULE = {
  hours: 'its hours of support',
  changeWindow: 'its change window',
  newDuration: 'the time for which its items count as new',
};
export type Schedule = { readonly [Field in keyof typeof SCHEDULE]?: unknown };

export function serviceLosses<S extends JsonObject>(step: Transition<S, Schedule>): Loss[] {
  if (step.action === 'create') return [];
  if (step.action === 'delete') {
    const raw: Readonly<Record<string, unknown>> = step.live.raw;
    return Object.entries(SCHEDULE).flatMap(([field, what]) => (isFilled(raw[field]) ? consoleSetting(what) : []));
  }
  const contacts = fieldLosses(step.changes, {
    owner: whenReplaced((name) => `its owner ${name}`),
    supportTeam: whenReplaced((name) => `its support team ${name}`),
  });
  return [...contacts, ...iconLosses(step)];
}

/** A delete only takes an item out of its service, and its settings stay. */
export function itemLosses<S extends JsonObject>(step: Transition<S, { readonly status: string }>): Loss[] {
  if (step.action !== 'update') return [];
  const staging = { what: 'its staging status (an undo would make the item inactive)', irreversible: true };
  const leavesStaging = step.live.raw.status === 'STAGING' && touches(step.changes, 'status');
  return [
    ...fieldLosses(step.changes, { quota: quotaLoss, service: serviceLoss }),
    ...(leavesStaging ? [{ ...staging, isAddition: true }] : []),
    ...iconLosses(step),
  ];
}

/** A manifest always names a service, but an undo takes an item back to none if that is how the apply found it. */
const serviceLoss: LossRule = ({ after }) => (after ? undefined : 'its place in the catalog, so nobody can request it');

/** A quota of 0 is no limit. */
const quotaLoss: LossRule = ({ before, after }) => {
  if (!after) return `its quota of ${before} for each user`;
  return !before || Number(after) < Number(before)
    ? `each user's right to have more than ${after} of this item`
    : undefined;
};

/** The console may save a setting that was left empty as a mapping of nulls. */
function isFilled(value: unknown): boolean {
  return typeof value === 'object' && value !== null ? Object.values(value).some(isFilled) : Boolean(value);
}
