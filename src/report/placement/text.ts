import { groupBy } from '../../core/json.js';
import type { PlacementItem, PlacementReport, PlacementStatus } from '../../core/placement.js';
import { someOf } from '../../core/text.js';
import { terminalText } from '../escape.js';
import { type Look, paint, type Tone } from '../look.js';
import { originText } from '../origin.js';
import { NO_PAIRS, STATUS_ORDER, STATUSES, verdictOf } from './wording.js';

const TONES: Readonly<Record<PlacementStatus, Tone>> = { none: 'red', unknown: 'yellow', fits: 'green' };

/** What fits comes first, so that a terminal ends on what needs attention. */
export function placementText(report: PlacementReport, look: Look): string {
  const sections = STATUS_ORDER.toReversed()
    .filter((status) => report.summary[status] > 0)
    .map((status) => {
      const items = report.items.filter((item) => item.status === status);
      const lines = [...groupBy(items, ({ businessGroup }) => businessGroup)].flatMap(([group, ofGroup]) => [
        `  ${paint(look, 'bold', terminalText(group))}`,
        ...[...groupBy(ofGroup, (item) => JSON.stringify(linesOf(item))).values()].flatMap(sameVerdictLines),
      ]);
      return [paint(look, TONES[status], `${STATUSES[status].title} (${STATUSES[status].meaning})`), ...lines].join(
        '\n',
      );
    });
  const verdict =
    report.items.length > 0 ? paint(look, report.summary.none > 0 ? 'alarm' : 'bold', verdictOf(report)) : NO_PAIRS;
  return [paint(look, 'dim', originText(report, terminalText)), ...sections, verdict].join('\n\n');
}

function sameVerdictLines(items: readonly PlacementItem[]): string[] {
  const [headline, ...details] = items[0] ? linesOf(items[0]) : [];
  const names = someOf(
    items.map(({ catalogItem }) => catalogItem),
    items.length,
  );
  return [`    ${terminalText(`${names}: ${headline}`)}`, ...details.map((line) => `      - ${terminalText(line)}`)];
}

function linesOf({ cause, reasons, machines }: PlacementItem): string[] {
  if (cause) return [`${cause}.`, ...reasons.filter((reason) => reason !== cause)];
  const places = machines.map(({ component, reservations }) => {
    const order = reservations.join(', then ');
    return machines.length > 1 ? `${component} on ${order}` : order;
  });
  return [places.join('; ')];
}
