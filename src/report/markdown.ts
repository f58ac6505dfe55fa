import { groupBy } from '../core/json.js';
import { count } from '../core/text.js';
import { markdownBlock } from './escape.js';

export interface Entry {
  /** The heading that it goes under, which is also how the note on what was cut counts it. */
  readonly section: string;
  /** One line of HTML. */
  readonly title: string;
  /** Lines for a folded code block, escaped for a terminal. */
  readonly details?: readonly string[];
  readonly open?: boolean;
}

/** GitHub takes 65,536 characters in a comment. The rest is left for the note on cuts and for a caller's own lines. */
const BUDGET = 62_000;
const MOST_DETAIL_LINES = 200;

/**
 * A document that fits a pull request comment. Entries come in order of importance. Every title has its place before
 * any details do, and a note at the top says what was left out. `whole` says where to find that.
 */
export function fitMarkdown(intro: readonly string[], entries: readonly Entry[], whole: string): string {
  let room = BUDGET - intro.join('\n\n').length;
  const spend = (characters: number): boolean => {
    if (characters > room) return false;
    room -= characters;
    return true;
  };
  const firstCut = entries.findIndex((entry) => !spend(titleOnly(entry).length + 2));
  const kept = firstCut < 0 ? entries : entries.slice(0, firstCut);
  let bare = 0;
  const blocks = kept.map((entry) => {
    const full = entry.details?.length ? folded(entry, entry.details) : undefined;
    if (full && spend(full.length - titleOnly(entry).length)) return { ...entry, text: full };
    if (full) bare++;
    return { ...entry, text: titleOnly(entry) };
  });
  const sections = [...groupBy(blocks, ({ section }) => section)].flatMap(([section, members]) => [
    `#### ${section}`,
    ...members.map(({ text }) => text),
  ]);
  const cuts = [
    ...[...groupBy(entries.slice(kept.length), ({ section }) => section)].map(
      ([section, cut]) => `${cut.length} under "${section}"`,
    ),
    ...(bare > 0 ? [`the details of ${count(bare, 'entry', 'entries')}`] : []),
  ];
  const note = cuts.length > 0 ? [`**Cut to fit a comment.** Not shown: ${cuts.join('; ')}. ${whole}`] : [];
  return `${[...intro, ...note, ...sections].join('\n\n')}\n`;
}

function titleOnly({ title }: Entry): string {
  return `<div>${title}</div>`;
}

function folded({ title, open }: Entry, details: readonly string[]): string {
  const more = details.length - MOST_DETAIL_LINES;
  const lines =
    more > 0 ? [...details.slice(0, MOST_DETAIL_LINES), `# ${count(more, 'more line')} not shown`] : details;
  return `<details${open ? ' open' : ''}><summary>${title}</summary>\n\n${markdownBlock(lines, 'diff')}\n\n</details>`;
}
