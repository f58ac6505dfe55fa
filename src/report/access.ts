// Who gains or loses what. It has a section of its own, since a reviewer cannot tell it from a field diff.
import { groupBy } from '../core/json.js';
import type { AccessChange, Step } from '../core/plan.js';
import { count } from '../core/text.js';
import { diffBlockLine, type Mark } from './changes.js';
import { terminalText } from './escape.js';
import { type Look, paint, type Tone } from './look.js';
import { type Entry, namedEntry } from './markdown.js';

const EFFECTS: Readonly<Record<AccessChange['effect'], { mark: Mark; tone: Tone; says(who: string): string }>> = {
  gains: { mark: '+', tone: 'green', says: (who) => `Granted to ${who}` },
  loses: { mark: '-', tone: 'red', says: (who) => `Taken from ${who}` },
  'approval-added': { mark: '+', tone: 'yellow', says: (who) => `Approval added for ${who}` },
  'approval-dropped': { mark: '-', tone: 'alarm', says: (who) => `APPROVAL DROPPED for ${who}` },
};

export function accessText(steps: readonly Step[], look: Look): string {
  const lines = sameAccess(steps).flatMap(({ addresses, access }) => [
    ...addresses.map((address) => `  ${paint(look, 'bold', terminalText(address))}`),
    ...access.map((change) => {
      const { mark, tone } = EFFECTS[change.effect];
      return `      ${paint(look, tone, `${mark} ${terminalText(sentence(change))}`)}`;
    }),
  ]);
  return lines.length > 0 ? [paint(look, 'bold', 'Changes of access:'), ...lines].join('\n') : '';
}

/** For the top of a pull request comment, which is never cut. */
export function accessAlert(steps: readonly Step[]): string {
  if (withAccess(steps).length === 0) return '';
  const dropped = steps.flatMap(({ access = [] }) => access.filter(isDropped)).length;
  return `> [!WARNING]\n> This plan changes access${dropped > 0 ? `, and drops ${count(dropped, 'approval')}` : ''}.`;
}

export function accessEntries(steps: readonly Step[]): Entry[] {
  return sameAccess(steps).map(({ addresses, access }) => ({
    section: 'Access',
    ...namedEntry(addresses, access.some(isDropped) ? ' <b>drops an approval</b>' : ''),
    details: access.map((change) => diffBlockLine({ mark: EFFECTS[change.effect].mark, text: sentence(change) })),
    open: true,
    leads: true,
  }));
}

/** As in the rest of a plan, creates and updates that would read the same are shown together. */
function sameAccess(steps: readonly Step[]): { addresses: string[]; access: readonly AccessChange[] }[] {
  const groups = groupBy(withAccess(steps), (step) =>
    step.action === 'create' || step.action === 'update' ? JSON.stringify(step.access) : step,
  );
  return [...groups.values()].map((group) => ({
    addresses: group.map(({ address }) => address),
    access: group[0]?.access ?? [],
  }));
}

/** Those that drop an approval come first. */
function withAccess(steps: readonly Step[]): Step[] {
  const drops = ({ access = [] }: Step): number => Number(access.some(isDropped));
  return steps.filter(({ access }) => access?.length).sort((a, b) => drops(b) - drops(a));
}

function isDropped({ effect }: AccessChange): boolean {
  return effect === 'approval-dropped';
}

function sentence({ effect, who, what }: AccessChange): string {
  return `${EFFECTS[effect].says(who)}: ${what}`;
}
