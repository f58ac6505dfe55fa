import type { Diagnostic } from '../core/errors.js';
import { groupBy } from '../core/json.js';
import type { Action, Note, Plan, Step } from '../core/plan.js';
import { count, someOf } from '../core/text.js';
import { accessAlert, accessEntries, accessText } from './access.js';
import { changeLines, diffBlockLine, type Line, terminalLine } from './changes.js';
import { diagnosticLines, renderDiagnostics } from './diagnostics.js';
import { markdownCode, terminalLines, terminalText } from './escape.js';
import { type Look, PLAIN, paint, type Tone } from './look.js';
import { lossEntries, lossesAlert, lossesText, strandedAlert } from './losses.js';
import { type Entry, fitMarkdown, namedEntry } from './markdown.js';
import { originText } from './origin.js';

/** Destructive actions come first, which is the order of a pull request comment. */
const ACTIONS: Readonly<Record<Action | 'detach', { mark: string; tone: Tone; section: string }>> = {
  delete: { mark: '  -', tone: 'red', section: 'Delete' },
  replace: { mark: '-/+', tone: 'alarm', section: 'Replace: delete, then create' },
  detach: { mark: '  -', tone: 'red', section: 'Detach' },
  update: { mark: '  ~', tone: 'yellow', section: 'Update' },
  create: { mark: '  +', tone: 'green', section: 'Create' },
};
const REASONS: Readonly<Record<NonNullable<Step['reason']>, string>> = {
  absent: 'marked absent',
  owned: 'owned and not declared',
  destroy: '--destroy',
  undone: 'created by the run that is undone',
  replaced: 'the old one: retired and deleted once nothing uses it',
};

/** One change, and the objects that get it. `step` is the first one's. */
interface SameChange {
  readonly step: Step;
  readonly addresses: readonly string[];
  readonly lines: readonly Line[];
}

export function renderPlan(plan: Plan, format: 'text' | 'markdown', look: Look): string {
  return format === 'text' ? planText(plan, look) : planMarkdown(plan);
}

function planText(plan: Plan, look: Look): string {
  const steps = sameChanges(plan.steps).map(({ step, addresses, lines }) => {
    const { mark, tone } = ACTIONS[step.action];
    const remark = paint(look, step.action === 'replace' ? tone : 'dim', terminalText(remarkOn(step)));
    const titles = addresses.map((address) => {
      const title = `${paint(look, tone, mark)} ${paint(look, 'bold', terminalText(address))}`;
      return remarkOn(step) ? `${title}  ${remark}` : title;
    });
    const shared = titles.length > 1 ? [`      ${paint(look, 'dim', `Each of these ${titles.length}:`)}`] : [];
    return [...titles, ...shared, ...lines.map((line) => terminalLine(line, look))].join('\n');
  });
  const notes = (label: string, list: readonly Note[]): string =>
    list
      .map(({ address, detail }) => `${paint(look, 'yellow', label)} ${terminalText(address)}: ${terminalText(detail)}`)
      .join('\n');
  const names = plan.undeclared.map(({ address }) => terminalText(address));
  const blocks = [
    paint(look, 'dim', originText(plan, terminalText)),
    lossesText(plan, look),
    accessText(plan.steps, look),
    ...steps,
    renderDiagnostics(plan.warnings, look),
    notes('Not checked:', plan.notChecked),
    notes('Pending:', plan.pending),
    names.length > 0 ? `${undeclaredText(plan)}: ${someOf(names, 3)}.` : '',
    paint(look, 'bold', summaryText(plan)),
  ];
  return blocks.filter(Boolean).join('\n\n');
}

function planMarkdown(plan: Plan): string {
  const { summary, steps } = plan;
  const destructive = summary.delete - detaches(steps) + summary.replace;
  const intro = [
    `### ${summaryText(plan)}`,
    originText(plan, markdownCode),
    destructive > 0
      ? `> [!CAUTION]\n> This plan deletes or replaces ${count(destructive, 'object')}. An undo creates ${destructive > 1 ? 'them' : 'it'} again, with a new id.`
      : '',
    lossesAlert(steps),
    strandedAlert(plan),
    accessAlert(steps),
    summary.undeclared > 0 ? `${undeclaredText(plan)}.` : '',
  ];
  const stepEntries = (...actions: (keyof typeof ACTIONS)[]): Entry[] =>
    actions.flatMap((action) =>
      sameChanges(steps.filter((step) => (step.instead ?? step.action) === action)).map(
        ({ step, addresses, lines }) => {
          const remark = remarkOn(step) && ` ${markdownCode(remarkOn(step))}`;
          return {
            section: ACTIONS[action].section,
            ...namedEntry(addresses, remark),
            details: lines.map(diffBlockLine),
            open: action === 'replace',
          };
        },
      ),
    );
  const warningEntry = (warning: Diagnostic): Entry => ({
    section: 'Warnings',
    title: markdownCode(warning.address ?? 'Project'),
    details: diagnosticLines({ ...warning, address: undefined }, PLAIN),
    open: true,
  });
  const noteEntries = (section: string, notes: readonly Note[]): Entry[] =>
    notes.map(({ address, detail }) => ({ section, title: markdownCode(address), details: terminalLines(detail) }));
  const entries = [
    ...stepEntries('delete', 'replace', 'detach'),
    ...lossEntries(plan),
    ...accessEntries(steps),
    ...plan.warnings.map(warningEntry),
    ...stepEntries('update', 'create'),
    ...noteEntries('Not checked', plan.notChecked),
    ...noteEntries('Pending', plan.pending),
  ];
  return fitMarkdown(intro.filter(Boolean), entries, 'The text and JSON formats have the whole plan.');
}

/** Creates and updates that would read the same are shown together. What destroys something always stands alone. */
function sameChanges(steps: readonly Step[]): SameChange[] {
  const groups = groupBy(
    steps.map((step) => ({ step, lines: linesOf(step) })),
    ({ step, lines }) => {
      const mayShare = (step.action === 'create' || step.action === 'update') && lines.length > 0;
      return mayShare ? JSON.stringify([step.action, step.kind, remarkOn(step), lines]) : step;
    },
  );
  return [...groups.values()].flatMap((group) =>
    group.slice(0, 1).map((first) => ({ ...first, addresses: group.map(({ step }) => step.address) })),
  );
}

function linesOf({ name, previousName, changes, secrets = {}, action, irreversible }: Step): Line[] {
  const secretLines = Object.entries(secrets).map(
    ([field, { fromEnv, fromFile }]): Line => ({
      mark: action === 'update' ? '~' : '+',
      text: `${field}: (secret, sent from ${fromEnv === undefined ? `the file ${fromFile}` : `$${fromEnv}`})`,
    }),
  );
  return [
    ...(previousName === undefined || action === 'delete' ? [] : changeLines('name', previousName, name)),
    ...changes.flatMap(({ field, before, after }) => changeLines(field, before, after)),
    ...secretLines,
    ...(irreversible ? [{ mark: '!' as const, text: `Cannot be undone: ${irreversible.join('; ')}.` }] : []),
  ];
}

function remarkOn({
  action,
  reason,
  instead,
  replacedFor = [],
  replaces,
  rotate,
  reapply,
  previousName,
}: Step): string {
  if (action === 'replace')
    return `WILL BE DELETED AND CREATED AGAIN: ${replacedFor.join(', ')} cannot change in place`;
  if (replaces) return `(takes the place of the live one: ${replacedFor.join(', ')} cannot change in place)`;
  if (reason && instead) return `(${REASONS[reason]}; only detached, since it cannot be deleted)`;
  if (reason) return `(${REASONS[reason]}${previousName === undefined ? '' : `; live as ${previousName}`})`;
  if (reapply) return '(set again, in case an earlier step resets it)';
  return rotate ? '(--rotate)' : '';
}

function undeclaredText({ summary: { undeclared } }: Plan): string {
  return `${count(undeclared, 'live object is', 'live objects are')} not declared and left alone`;
}

function detaches(steps: readonly Step[]): number {
  return steps.filter(({ instead }) => instead === 'detach').length;
}

function summaryText({ steps, summary }: Plan): string {
  const rest = [
    `${summary.unchanged} unchanged`,
    ...(summary.notChecked > 0 ? [`${summary.notChecked} not fully checked`] : []),
    ...(summary.pending > 0 ? [`${summary.pending} pending`] : []),
  ].join(', ');
  if (steps.length === 0) return `No changes. ${rest}.`;
  const { create, update, replace } = summary;
  const detached = detaches(steps);
  const deletes = `${summary.delete - detached} to delete${detached > 0 ? `, ${detached} to detach` : ''}`;
  return `Plan: ${create} to create, ${update} to update, ${replace} to replace, ${deletes}, ${rest}.`;
}
