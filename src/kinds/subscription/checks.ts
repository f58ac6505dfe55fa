import { refId } from '../../core/ref.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { faultIn, WHEN_HINT } from '../conditions/when.js';
import type { Preflight, Problem } from '../kind.js';
import { problemsOf } from '../refusals.js';
import { touches } from '../wire.js';
import { findTopic, isMissingWorkflow, knownTopics, workflowId } from './names.js';
import type { Spec, Wire } from './schema.js';

/** The fields that decide which events wait, for what, and how long. */
const BLOCKING_FIELDS = ['status', 'workflow', 'timeoutMinutes', 'when', 'criteria'];

export function checkSpec({ when, criteria }: Spec): Problem[] {
  const problems: Problem[] = [];
  const malformed = when && faultIn(when);
  if (malformed) {
    const message = `The condition cannot be read: ${malformed}.`;
    problems.push({ severity: 'error', message, hint: WHEN_HINT, path: ['when'] });
  }
  if (when && criteria)
    problems.push({ severity: 'error', message: 'It has both when and criteria.', hint: 'Keep one.', path: ['when'] });
  if (criteria && !faultIn(criteria)) {
    const message = 'The condition under criteria is written for when.';
    problems.push({ severity: 'error', message, hint: 'Write `when` in place of `criteria`.', path: ['criteria'] });
  }
  return problems;
}

export async function checkWrite(vra: VraClient, { spec, live, changes }: Preflight<Spec, Wire>): Promise<Problem[]> {
  const sets = (field: string): boolean => !live || touches(changes, field);
  const problems = await Promise.all([
    live ? [] : checkTopic(vra, spec),
    sets('workflow') ? checkWorkflow(vra, spec) : [],
  ]);
  const blocks = spec.blocking && spec.status === 'active' && BLOCKING_FIELDS.some(sets);
  return [...problems.flat(), ...(blocks ? blockingWarnings(spec) : [])];
}

async function checkTopic(vra: VraClient, { topic, blocking }: Spec): Promise<Problem[]> {
  const found = findTopic(vra, topic);
  const problems = await problemsOf(found, ['topic']);
  if (problems.length > 0) return problems;
  if (!(await knownTopics(vra))) {
    const message = `The topic ${quote(topic)} was not checked, because the appliance lists no topics to this user.`;
    const hint = 'If it is wrong, the create fails. A replace has deleted the old subscription by then.';
    return [{ severity: 'warning', message, hint, path: ['topic'] }];
  }
  if (!blocking || (await found).blockable !== false) return [];
  const message = `The events of ${quote(topic)} cannot be blocked.`;
  const hint = 'Remove `blocking`. `vraform get event-topics` shows which topics are blockable.';
  return [{ severity: 'error', message, hint, path: ['blocking'] }];
}

/** An id that the list lacks only warns: the list may not show every workflow, and the appliance may take it. */
async function checkWorkflow(vra: VraClient, { workflow }: Spec): Promise<Problem[]> {
  const id = refId(workflow);
  if (id === undefined) return problemsOf(workflowId(vra, workflow), ['workflow']);
  if (!(await isMissingWorkflow(vra, id))) return [];
  const message = `The appliance lists no workflow with the id ${quote(id)}.`;
  return [{ severity: 'warning', message, hint: 'Import its package into Orchestrator first.', path: ['workflow'] }];
}

function blockingWarnings({ topic, timeoutMinutes, when, criteria }: Spec): Problem[] {
  const warning = (message: string, hint: string): Problem => ({
    severity: 'warning',
    message,
    hint,
    path: ['blocking'],
  });
  const warnings = [
    warning(
      `This publishes a blocking subscription: events of ${quote(topic)} wait for its workflow. If that hangs, it can stall every request of the tenant.`,
      '`status: draft` switches it off again.',
    ),
  ];
  if (!timeoutMinutes)
    warnings.push(warning('It blocks and has no time-out, so an event may wait for hours.', 'Set timeoutMinutes.'));
  if (!when && !criteria)
    warnings.push(
      warning('It blocks and has no condition, so every event of its topic waits.', 'Narrow it with `when`.'),
    );
  return warnings;
}
