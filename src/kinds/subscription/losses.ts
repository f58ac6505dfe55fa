import type { Loss, Transition } from '../kind.js';
import { consoleSetting, fieldLosses, whenRemoved, whenReplaced } from '../losses.js';
import type { Spec, Wire } from './schema.js';

export const FIRST_VERSION = '0.0.0';

/** The event broker keeps no event for a subscription that is missing or a draft, so an undo cannot make up for one. */
export function subscriptionLosses(step: Transition<Spec, Wire>): Loss[] {
  if (step.action === 'create') return [];
  const { action, before, after, live, changes } = step;
  const settings = action === 'update' ? [] : consoleSettings(live.raw);
  if (before.status !== 'active') return settings;
  const events = `the events for its ${before.blocking ? 'blocking ' : ''}workflow`;
  const lost = (when: string): Loss[] => [
    { what: `${events} ${when}, which are lost`, irreversible: true },
    ...settings,
  ];
  if (!after) return lost('from now on');
  if (after.status !== 'active') return lost('while it is a draft');
  if (action === 'replace') return lost('between the delete and the create');
  return fieldLosses(changes, {
    workflow: whenReplaced((name) => `its runs of the workflow ${name}`),
    timeoutMinutes: whenRemoved((minutes) => `its time-out of ${minutes} minutes`),
  });
}

function consoleSettings({ version, status }: Wire): Loss[] {
  const label = version?.version ?? FIRST_VERSION;
  return [
    ...(label === FIRST_VERSION ? [] : [consoleSetting(`its version label ${label}`)]),
    ...(status === 'RETIRED' ? [consoleSetting('its retired status, which a manifest counts as a draft')] : []),
  ];
}
