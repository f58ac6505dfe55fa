import type { ObjectName } from './plan.js';
import type { PassedOver } from './surroundings.js';

/** By the words alone, since the file may be damaged. A variable in a name could stand for anything. */
export function mayDeclare({ text }: PassedOver, { kind, name }: ObjectName): boolean {
  const escaped = (word: string): string => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const has = (word: string): boolean =>
    new RegExp(`(?<![\\w.-])${escaped(word)}(?![\\w.-])`, 'i').test(text.normalize('NFC'));
  const fits = ([, template = '']: RegExpExecArray): boolean =>
    new RegExp(
      `^${template
        .trim()
        .split(/\$\{[^}]*\}/)
        .map(escaped)
        .join('.*')}$`,
    ).test(name);
  return (
    has(kind) && (has(name) || [...text.matchAll(/\bname["']?\s*:\s*["']?((?:\$\{[^}]*\}|[^"',}#\n])+)/g)].some(fits))
  );
}
