import type { Diagnostic } from '../core/errors.js';
import type { Action, Note, Plan, Step } from '../core/plan.js';
import { count, someOf } from '../core/text.js';
import { changeLines, diffBlockLine, type Line, terminalLine } from './changes.js';
import { diagnosticLines, renderDiagnostics } from './diagnostics.js';
import { markdownCode, terminalLines, terminalText } from './escape.js';
import { type Look, PLAIN, paint, type Tone } from './look.js';
import { type Entry, fitMarkdown } from './markdown.js';
import { originText } from './origin.js';

/** Destructive actions come first, which is the order of a pull request comment. */
const ACTIONS: Readonly<Record<Action, { mark: string; tone: Tone; section: string }>> = {
  delete: { mark: '  -', tone: 'red', section: 'Delete' },
  replace: { mark: '-/+', tone: 'alarm', section: 'Replace: delete, then create' },
  update: { mark: '  ~', tone: 'yellow', section: 'Update' },
  create: { mark: '  +', tone: 'green', section: 'Create' },
};
const REASONS: Readonly<Record<NonNullable<Step['reason']>, string>> = {
  absent: 'marked absent',
  owned: 'owned and not declared',
  destroy: '--destroy',
};

export function renderPlan(plan: Plan, format: 'text' | 'markdown', look: Look): string {
  return format === 'text' ? planText(plan, look) : planMarkdown(plan);
}

function planText(plan: Plan, look: Look): string {
  const steps = plan.steps.map((step) => {
    const { mark, tone } = ACTIONS[step.action];
    const title = `${paint(look, tone, mark)} ${paint(look, 'bold', terminalText(step.address))}`;
    const remark = paint(look, step.action === 'replace' ? tone : 'dim', terminalText(remarkOn(step)));
    return [
      remarkOn(step) ? `${title}  ${remark}` : title,
      ...linesOf(step).map((line) => terminalLine(line, look)),
    ].join('\n');
  });
  const notes = (label: string, list: readonly Note[]): string =>
    list
      .map(({ address, detail }) => `${paint(look, 'yellow', label)} ${terminalText(address)}: ${terminalText(detail)}`)
      .join('\n');
  const names = plan.undeclared.map(({ address }) => terminalText(address));
  const blocks = [
    paint(look, 'dim', originText(plan, terminalText)),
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
  const destructive = summary.delete + summary.replace;
  const intro = [
    `### ${summaryText(plan)}`,
    originText(plan, markdownCode),
    destructive > 0
      ? `> [!CAUTION]\n> This plan deletes or replaces ${count(destructive, 'object')}. vRA has no undo.`
      : '',
    summary.undeclared > 0 ? `${undeclaredText(plan)}.` : '',
  ];
  const stepEntries = (...actions: Action[]): Entry[] =>
    actions.flatMap((action) =>
      steps
        .filter((step) => step.action === action)
        .map((step) => ({
          section: ACTIONS[action].section,
          title: [step.address, remarkOn(step)].filter(Boolean).map(markdownCode).join(' '),
          details: linesOf(step).map(diffBlockLine),
          open: action === 'replace',
        })),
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
    ...stepEntries('delete', 'replace'),
    ...plan.warnings.map(warningEntry),
    ...stepEntries('update', 'create'),
    ...noteEntries('Not checked', plan.notChecked),
    ...noteEntries('Pending', plan.pending),
  ];
  return fitMarkdown(intro.filter(Boolean), entries, 'The text and JSON formats have the whole plan.');
}

function linesOf({ name, previousName, changes, secrets = {}, action }: Step): Line[] {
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
  ];
}

function remarkOn({ action, reason, replacedFor = [], rotate, reapply, previousName }: Step): string {
  if (action === 'replace')
    return `WILL BE DELETED AND CREATED AGAIN: ${replacedFor.join(', ')} cannot change in place`;
  if (reason) return `(${REASONS[reason]}${previousName === undefined ? '' : `; live as ${previousName}`})`;
  if (reapply) return '(set again, in case an earlier step resets it)';
  return rotate ? '(--rotate)' : '';
}

function undeclaredText({ summary: { undeclared } }: Plan): string {
  return `${count(undeclared, 'live object is', 'live objects are')} not declared and left alone`;
}

function summaryText({ steps, summary }: Plan): string {
  const rest = [
    `${summary.unchanged} unchanged`,
    ...(summary.notChecked > 0 ? [`${summary.notChecked} not fully checked`] : []),
    ...(summary.pending > 0 ? [`${summary.pending} pending`] : []),
  ].join(', ');
  if (steps.length === 0) return `No changes. ${rest}.`;
  const { create, update, replace, delete: deletes } = summary;
  return `Plan: ${create} to create, ${update} to update, ${replace} to replace, ${deletes} to delete, ${rest}.`;
}
