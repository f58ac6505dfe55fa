import { distance } from 'fastest-levenshtein';
import { compareText } from './json.js';

/** One spelling for text that looks the same: composed accents and LF line ends. */
export function normalText(text: string): string {
  return /[^\n -~]/.test(text) ? text.replace(/\r\n?/g, '\n').normalize('NFC') : text;
}

/** What `yes`, `Off` and the like mean where true or false is wanted. */
export function booleanOf(text: string): boolean | undefined {
  return /^(true|yes|on|false|no|off)$/i.test(text) ? /^(true|yes|on)$/i.test(text) : undefined;
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

/** `ReservationPolicy` becomes `reservation-policies`. */
export function pluralName(kind: string): string {
  const singular = kind.replace(/(?<=.)[A-Z]/g, '-$&').toLowerCase();
  if (singular.endsWith('x')) return `${singular}es`;
  return singular.endsWith('y') ? `${singular.slice(0, -1)}ies` : `${singular}s`;
}

export function quote(text: string): string {
  return JSON.stringify(text);
}

const UNSEEN = /^[\s\u200b-\u200d\u2060]$/;

/** As in "ends in a space", if the text starts or ends with a character that one cannot see. */
export function unseenEdge(text: string): string | undefined {
  const [where, char = ''] = UNSEEN.test(text.slice(-1)) ? ['ends in', text.at(-1)] : ['starts with', text[0]];
  if (!UNSEEN.test(char)) return undefined;
  const code = char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return `${where} ${char === ' ' ? 'a space' : `an invisible space (U+${code})`}`;
}

/** The first few items, and how many more there are. */
export function someOf(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** The candidates that `name` may be a slip for, best first. */
export function nearest(name: string, candidates: Iterable<string>, most = 5): string[] {
  const typed = name.toLowerCase();
  const ranked = [...new Set(candidates)]
    .map((candidate) => ({ candidate, lower: candidate.toLowerCase(), cost: distance(typed, candidate.toLowerCase()) }))
    .sort((a, b) => a.cost - b.cost || compareText(a.candidate, b.candidate));
  // Names with a long common start are all within a third of each other, so the best one sets the bar too.
  const limit = Math.min(Math.max(2, typed.length / 3), (ranked[0]?.cost ?? 0) + 2);
  return ranked
    .filter(({ lower, cost }) => cost <= limit || (typed.length > 2 && lower.includes(typed)))
    .slice(0, most)
    .map(({ candidate }) => candidate);
}

/** A hint for an unknown name. */
export function nearestHint(name: string, candidates: Iterable<string>): string {
  const all = [...new Set(candidates)].sort(compareText);
  const near = nearest(name, all);
  if (near.length > 0) return `Nearest valid names: ${near.map(quote).join(', ')}.`;
  return all.length > 0
    ? `No name is similar. The choices are ${someOf(all.map(quote), 15)}.`
    : 'There are none to choose from.';
}
