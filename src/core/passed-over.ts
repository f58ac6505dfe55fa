import type { ObjectName } from './plan.js';
import type { PassedOver } from './surroundings.js';

const DOCUMENT_START = /^[ \t]*---(?=\s|$)/m;
const COMMENT_LINE = /^[ \t]*#.*$/gm;
/** The names in a spec are those of parts and of other objects. */
const SPEC = /(?<![\w-])spec["']?\s*:[\s\S]*?(?=\b(apiVersion|metadata)["']?\s*:|$)/g;
const NAME = /\bname["']?\s*:\s*["']?((?:\$\{[^}]*\}|[^"',}#\n])+)/g;
/** Any other `${...}`, such as a shell script's, is plain text to vraform. */
const VARIABLE = /\$\{(?:var|each)\.[^}]*\}/;

/** Whether the object would be kept if the file were read. It goes by the words alone, since the file may be damaged. */
export function mayDeclare({ text, unreadable }: PassedOver, { kind, name }: ObjectName): boolean {
  if (unreadable !== undefined) return true;
  const documents = text.normalize('NFC').replace(COMMENT_LINE, '').split(DOCUMENT_START);
  return documents.some((document) => {
    if (!hasWord(document, kind) || isOneAbsentManifest(document)) return false;
    const head = document.replace(SPEC, '');
    return hasWord(head, name) || [...head.matchAll(NAME)].some(([, template = '']) => fits(template, name));
  });
}

function isOneAbsentManifest(document: string): boolean {
  return document.split('apiVersion').length === 2 && /\babsent["']?\s*:\s*true\b/.test(document.replace(SPEC, ''));
}

function hasWord(text: string, word: string): boolean {
  return new RegExp(`(?<![\\w.-])${escaped(word)}(?![\\w.-])`, 'i').test(text);
}

/** A variable could stand for anything. */
function fits(template: string, name: string): boolean {
  return new RegExp(`^${template.trim().split(VARIABLE).map(escaped).join('.*')}$`).test(name);
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
