import type { JsonObject } from '../../core/json.js';
import type { ReservationType } from '../inventory.js';
import type { Problem } from '../kind.js';
import { type Alerts, DEFAULT_THRESHOLD } from './schema.js';

type WireAlert = { alertPercentLevel?: number; referenceResourceId: string; id?: string };

export type WireAlertPolicy = {
  enabled?: boolean;
  frequencyReminder?: number;
  emailBgMgr?: boolean;
  recipients?: string[] | null;
  alerts?: WireAlert[] | null;
};

const RESOURCES = ['storage', 'memory', 'cpu', 'machine'] as const;

export function decodeAlerts(policy: WireAlertPolicy | null | undefined): Alerts {
  const levels = RESOURCES.map((resource) => [resource, alertFor(policy?.alerts ?? [], resource)?.alertPercentLevel]);
  return {
    enabled: policy?.enabled,
    recipients: policy?.recipients ?? undefined,
    notifyManager: policy?.emailBgMgr,
    reminderDays: policy?.frequencyReminder,
    thresholds: Object.fromEntries(levels),
  };
}

/** The wire fields of `alertPolicy`, by spec field. Without `live`, every alert of the type is written out. */
export function alertFields(
  alerts: Alerts,
  type: ReservationType,
  live?: WireAlertPolicy | null,
): Record<string, JsonObject> {
  const levelOf = (resource: string): number | undefined => alerts.thresholds?.[resource as (typeof RESOURCES)[number]];
  const existing = live?.alerts ?? [];
  const added = resourcesOf(type)
    .filter(
      (resource) =>
        !alertFor(existing, resource) && (!live || (levelOf(resource) ?? DEFAULT_THRESHOLD) !== DEFAULT_THRESHOLD),
    )
    .map(
      (resource): WireAlert => ({ alertPercentLevel: DEFAULT_THRESHOLD, referenceResourceId: resource, id: resource }),
    );
  const levels = [...existing, ...added].map((alert) => ({
    ...alert,
    alertPercentLevel: levelOf(alert.referenceResourceId) ?? alert.alertPercentLevel,
  }));
  return {
    'alerts.enabled': { enabled: alerts.enabled },
    'alerts.reminderDays': { frequencyReminder: alerts.reminderDays },
    'alerts.notifyManager': { emailBgMgr: alerts.notifyManager },
    'alerts.recipients': { recipients: alerts.recipients ?? [] },
    'alerts.thresholds': { alerts: levels },
  };
}

export function checkAlerts(
  { thresholds = {} }: Alerts,
  type: ReservationType,
  live?: WireAlertPolicy | null,
): Problem[] {
  const offered = [...resourcesOf(type), ...(live?.alerts ?? []).map((alert) => alert.referenceResourceId)];
  return RESOURCES.filter((each) => thresholds[each] !== DEFAULT_THRESHOLD && !offered.includes(each)).map(
    (resource) => ({
      severity: 'error',
      path: ['alerts', 'thresholds', resource],
      message: `This reservation type has no ${resource} alert.`,
      hint: `It has: ${[...new Set(offered)].join(', ')}.`,
    }),
  );
}

/** The alert levels that were set for a resource which `thresholds` has no field for. */
export function otherAlerts(policy: WireAlertPolicy | null | undefined): string[] {
  return (policy?.alerts ?? []).flatMap(({ referenceResourceId: id, alertPercentLevel: level = DEFAULT_THRESHOLD }) =>
    RESOURCES.some((each) => each === id) || level === DEFAULT_THRESHOLD ? [] : `its ${id} alert at ${level}%`,
  );
}

function resourcesOf({ alertTypes }: ReservationType): readonly string[] {
  return alertTypes?.map((alert) => alert.referenceResourceId) ?? RESOURCES;
}

function alertFor(alerts: readonly WireAlert[], resource: string): WireAlert | undefined {
  return alerts.find((alert) => alert.referenceResourceId === resource);
}
