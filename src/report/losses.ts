import { groupBy } from '../core/json.js';
import { groupPairs } from '../core/placement.js';
import type { Plan, Step, TakenAway } from '../core/plan.js';
import { count, someOf } from '../core/text.js';
import { diffBlockLine, type Line, terminalLine } from './changes.js';
import { markdownCode, terminalText } from './escape.js';
import { type Look, paint } from './look.js';
import { type Entry, namedEntry } from './markdown.js';

// What a plan takes away. It opens every report, since a reviewer may read no further.

/** The steps below name every one. */
const MOST_DELETES_NAMED = 10;
/** The JSON format has every one. */
const MOST_STRANDED_LINES = 20;

type Losing = Pick<Plan, 'steps' | 'cannotDeploy'>;

export function lossesText({ steps, cannotDeploy }: Losing, look: Look): string {
  const whole = (verb: string, isOne: (step: Step) => boolean): string[] => {
    const names = steps.filter(isOne).map(({ address }) => terminalText(address));
    return names.length > 0 ? [`  ${paint(look, 'red', verb)} ${someOf(names, MOST_DELETES_NAMED)}`] : [];
  };
  const lines = [
    ...strandedLines(cannotDeploy).map((line) => `  ${paint(look, 'red', terminalText(line))}`),
    ...whole('Deleted:', ({ action, instead, reason }) => action === 'delete' && !instead && reason !== 'replaced'),
    ...whole('Deleted and created again:', ({ action }) => action === 'replace'),
    ...whole(
      'Deleted once its successor is in place:',
      ({ action, reason }) => action === 'delete' && reason === 'replaced',
    ),
    ...whole('Detached:', ({ instead }) => instead === 'detach'),
    ...sameLosses(steps).flatMap(({ addresses, lines }) => [
      ...addresses.map((address) => `  ${paint(look, 'bold', terminalText(address))}`),
      ...lines.map((line) => terminalLine(line, look)),
    ]),
  ];
  return lines.length > 0 ? [paint(look, 'bold', 'This plan takes away:'), ...lines].join('\n') : '';
}

/** For the top of a pull request comment, which is never cut. Deletes have an alert of their own. */
export function lossesAlert(steps: readonly Step[]): string {
  const updates = steps.filter(({ action, takesAway }) => action === 'update' && takesAway?.length);
  if (updates.length === 0) return '';
  const destroys = updates.some(({ takesAway = [] }) => takesAway.some((loss) => loss.destroys));
  const harm = destroys ? 'destroys parts of' : 'takes something away from';
  return `> [!${destroys ? 'CAUTION' : 'WARNING'}]\n> This plan ${harm} ${count(updates.length, 'object')} that it updates.`;
}

export function strandedAlert({ cannotDeploy = [] }: Losing): string {
  const groups = new Set(cannotDeploy.map(({ businessGroup }) => businessGroup)).size;
  if (groups === 0) return '';
  return `> [!WARNING]\n> This plan leaves ${count(groups, 'business group')} without a place for a catalog item.`;
}

export function lossEntries({ steps, cannotDeploy }: Losing): Entry[] {
  const leading = { section: 'Taken away', leads: true };
  return [
    ...strandedLines(cannotDeploy).map((line) => ({ ...leading, title: markdownCode(line) })),
    ...sameLosses(steps).map(({ addresses, lines }) => ({
      ...leading,
      ...namedEntry(addresses, ''),
      details: lines.map(diffBlockLine),
      open: true,
    })),
  ];
}

/** For example: "Web can no longer deploy Web server: no enabled reservation has the policy gold." */
function strandedLines(pairs: Plan['cannotDeploy'] = []): string[] {
  const lines = [...groupBy(pairs, ({ wasCertain }) => wasCertain)].flatMap(([wasCertain, some]) =>
    groupPairs(some).map(({ businessGroups, catalogItems, cause }) => {
      const verb = wasCertain ? 'can no longer' : 'will not be able to';
      return `${someOf(businessGroups)} ${verb} deploy ${someOf(catalogItems)}: ${cause}.`;
    }),
  );
  const more = lines.length - MOST_STRANDED_LINES;
  return more > 0
    ? [...lines.slice(0, MOST_STRANDED_LINES), `And ${more} more like these. The JSON format has all.`]
    : lines;
}

/** Objects that lose the same are shown together. What destroys something, or is gone for good, comes first. */
function sameLosses(steps: readonly Step[]): { addresses: string[]; lines: Line[] }[] {
  const weightOf = ({ takesAway = [] }: Step): number =>
    2 * Number(takesAway.some(({ destroys }) => destroys)) + Number(takesAway.some(({ irreversible }) => irreversible));
  const losing = steps.filter(({ takesAway }) => takesAway?.length).sort((a, b) => weightOf(b) - weightOf(a));
  return [...groupBy(losing, ({ takesAway }) => JSON.stringify(takesAway)).values()].map((group) => ({
    addresses: group.map(({ address }) => address),
    lines: group[0]?.takesAway?.map(lineOf) ?? [],
  }));
}

function lineOf({ what, destroys, irreversible }: TakenAway): Line {
  const remarks = [destroys && 'DESTROYED', irreversible && 'no undo brings it back'].filter(Boolean);
  return { mark: '-', text: remarks.length > 0 ? `${what} (${remarks.join('; ')})` : what };
}
