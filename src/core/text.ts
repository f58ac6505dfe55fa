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

/** The first few items, and how many more there are. */
export function someOf(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** The candidates closest to `name`, best first. */
export function nearest(name: string, candidates: Iterable<string>, most = 5): string[] {
  const lower = name.toLowerCase();
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, cost: distance(lower, candidate.toLowerCase()) }))
    .sort((a, b) => a.cost - b.cost || compareText(a.candidate, b.candidate))
    .slice(0, most)
    .map(({ candidate }) => candidate);
}

/** A hint for an unknown name. */
export function nearestHint(name: string, candidates: Iterable<string>): string {
  const names = nearest(name, candidates);
  return names.length > 0 ? `Nearest valid names: ${names.map(quote).join(', ')}.` : 'There are none to choose from.';
}
