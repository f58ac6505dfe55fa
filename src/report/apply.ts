import type { ApplyResult, StepResult, StepStatus } from '../core/results.js';
import { count } from '../core/text.js';
import { placeOf } from './diagnostics.js';
import { markdownCode, terminalLines, terminalText } from './escape.js';
import { type Look, paint, type Tone } from './look.js';
import { fitMarkdown } from './markdown.js';

/** In the order in which they need attention. */
export const STATUSES: Readonly<Record<StepStatus, { title: string; tone: Tone }>> = {
  failed: { title: 'Failed', tone: 'alarm' },
  unknown: { title: 'Unknown', tone: 'alarm' },
  pending: { title: 'Pending', tone: 'yellow' },
  skipped: { title: 'Skipped', tone: 'yellow' },
  done: { title: 'Done', tone: 'green' },
};
const OUTCOMES: Readonly<Record<ApplyResult['outcome'], [text: string, tone: Tone]>> = {
  done: ['complete', 'green'],
  pending: ['is waiting on the appliance', 'yellow'],
  failed: ['failed', 'alarm'],
  interrupted: ['was interrupted', 'alarm'],
  declined: ['was not approved', 'yellow'],
};

/** Any more would push the failures, which come first, off the screen. */
const MOST_SKIPPED = 10;

export function renderApply(result: ApplyResult, format: 'text' | 'markdown', look: Look, run = 'Apply'): string {
  const [outcome, tone] = OUTCOMES[result.outcome];
  const statuses = Object.keys(STATUSES) as StepStatus[];
  const counts = statuses
    .toReversed()
    .flatMap((status) => (result.summary[status] > 0 ? `${result.summary[status]} ${status}` : []));
  const gone = result.steps.filter((step) => step.deleted).length;
  const loss = gone > 0 ? ` ${count(gone, 'object was', 'objects were')} deleted and not yet replaced.` : '';
  const verdict = `${run} ${outcome}: ${counts.join(', ') || 'nothing to do'}.${loss}`;
  const steps = statuses.flatMap((status) => result.steps.filter((step) => step.status === status));
  if (format === 'markdown') {
    const entries = [
      ...steps.map((step) => ({
        section: STATUSES[step.status].title,
        title: `${step.instead ?? step.action} ${markdownCode(step.address)}`,
        details: detailsOf(step),
        open: step.status !== 'done',
      })),
      ...result.pending.map(({ address, detail }) => ({
        section: 'Pending',
        title: markdownCode(address),
        details: terminalLines(detail),
      })),
    ];
    return fitMarkdown([`### ${verdict}`], entries, 'The text and JSON formats have every step.');
  }
  const unfinished = steps.filter((step) => step.status !== 'done' && result.outcome !== 'declined');
  const unlisted = new Set(unfinished.filter((step) => step.status === 'skipped').slice(MOST_SKIPPED));
  const rest = unlisted.size > 0 ? [`... and ${unlisted.size} more skipped. \`--format json\` lists every step.`] : [];
  const blocks = unfinished
    .filter((step) => !unlisted.has(step))
    .map((step) => {
      const { title, tone: stepTone } = STATUSES[step.status];
      const heading = `${paint(look, stepTone, `${title}:`)} ${step.instead ?? step.action} ${paint(look, 'bold', terminalText(step.address))}`;
      return [heading, ...detailsOf(step).map((line) => `  ${line}`)].join('\n');
    });
  const waiting = result.pending.map(
    ({ address, detail }) => `${paint(look, 'yellow', 'Pending:')} ${terminalText(address)}\n  ${terminalText(detail)}`,
  );
  return [...blocks, ...rest, ...waiting, paint(look, tone, verdict)].join('\n\n');
}

function detailsOf({ status, message, hint, location }: StepResult): string[] {
  const place = location && (status === 'failed' || status === 'unknown') ? [`at ${placeOf(location)}`] : [];
  return [...(message ? terminalLines(message) : []), ...place, ...(hint ? terminalLines(hint) : [])];
}
