import { groupBy } from '../core/json.js';
import { count, someOf } from '../core/text.js';
import { markdownBlock, markdownCode } from './escape.js';

export interface Entry {
  /** The heading that it goes under, which is also how the note on what was cut counts it. */
  readonly section: string;
  /** One line of HTML. */
  readonly title: string;
  /** Lines for a folded code block, escaped for a terminal. */
  readonly details?: readonly string[];
  readonly open?: boolean;
  /** Its section is shown before the others, and while half the room is left, its details go before later titles. */
  readonly leads?: boolean;
  /** How many objects it stands for. Default: one. */
  readonly objects?: number;
  /** Those that the title does not name, each as HTML. They are folded away with the details. */
  readonly moreNames?: readonly string[];
}

/** GitHub takes 65,536 characters in a comment. The rest is left for the note on cuts and for a caller's own lines. */
const BUDGET = 62_000;
const MOST_DETAIL_LINES = 200;
const NAMES_IN_TITLE = 5;

/** The title and names of an entry that stands for one object or several. `remark` is HTML. */
export function namedEntry(
  addresses: readonly string[],
  remark: string,
): Pick<Entry, 'title' | 'objects' | 'moreNames'> {
  const names = addresses.map(markdownCode);
  return {
    title: `${names.length > 1 ? `Each of ${names.length} objects: ` : ''}${someOf(names, NAMES_IN_TITLE)}${remark}`,
    objects: names.length,
    moreNames: names.slice(NAMES_IN_TITLE),
  };
}

/**
 * A document that fits a pull request comment. Entries come in order of importance. Every title has its place before
 * any details do, and those before further names. A note at the top says what was left out, and `whole` where to find it.
 */
export function fitMarkdown(intro: readonly string[], entries: readonly Entry[], whole: string): string {
  let room = BUDGET - intro.join('\n\n').length;
  const spend = (characters: number): boolean => {
    if (characters > room) return false;
    room -= characters;
    return true;
  };
  const detailed = new Set<Entry>();
  const spendOnDetails = (entry: Entry): void => {
    if (entry.details?.length && spend(folded(entry, []).length - titleOnly(entry).length)) detailed.add(entry);
  };
  const kept: Entry[] = [];
  for (const entry of entries) {
    if (!spend(titleOnly(entry).length + 2)) break;
    kept.push(entry);
    if (entry.leads && room > BUDGET / 2) spendOnDetails(entry);
  }
  for (const entry of kept.filter((each) => !detailed.has(each))) spendOnDetails(entry);
  let nameless = 0;
  const blocks = kept.map((entry) => {
    const { moreNames = [] } = entry;
    const names = detailed.has(entry) ? moreNames.filter((name) => spend(`<p>${name}</p>\n\n`.length)) : [];
    nameless += moreNames.length - names.length;
    return { ...entry, text: detailed.has(entry) ? folded(entry, names) : titleOnly(entry) };
  });
  const bare = kept.filter((entry) => entry.details?.length && !detailed.has(entry)).length;
  const inOrder = blocks.toSorted((a, b) => Number(b.leads ?? false) - Number(a.leads ?? false));
  const sections = [...groupBy(inOrder, ({ section }) => section)].flatMap(([section, members]) => [
    `#### ${section}`,
    ...members.map(({ text }) => text),
  ]);
  const cuts = [
    ...[...groupBy(entries.slice(kept.length), ({ section }) => section)].map(
      ([section, cut]) => `${cut.reduce((sum, { objects = 1 }) => sum + objects, 0)} under "${section}"`,
    ),
    ...(bare > 0 ? [`the details of ${count(bare, 'entry', 'entries')}`] : []),
    ...(nameless > 0 ? [`the names of ${count(nameless, 'object')}`] : []),
  ];
  const note = cuts.length > 0 ? [`**Cut to fit a comment.** Not shown: ${cuts.join('; ')}. ${whole}`] : [];
  return `${[...intro, ...note, ...sections].join('\n\n')}\n`;
}

function titleOnly({ title }: Entry): string {
  return `<div>${title}</div>`;
}

function folded({ title, open, details = [] }: Entry, names: readonly string[]): string {
  const more = details.length - MOST_DETAIL_LINES;
  const lines =
    more > 0 ? [...details.slice(0, MOST_DETAIL_LINES), `# ${count(more, 'more line')} not shown`] : details;
  const others = names.length > 0 ? `<p>${names.join(', ')}</p>\n\n` : '';
  return `<details${open ? ' open' : ''}><summary>${title}</summary>\n\n${others}${markdownBlock(lines, 'diff')}\n\n</details>`;
}
