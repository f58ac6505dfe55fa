// Names and messages come from users and servers. Each function here keeps them plain text in one medium.

/** Controls, the marks that reorder text, and what XML forbids. */
const UNSAFE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff]/gu;
/** CI runners take these for commands: `::` at the start of a line, and `##[` or `##vso[` anywhere. */
const CI_COMMAND = /(?<=^\s{0,200}):(?=:)|#(?=#(vso)?\[)/g;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** One line that can neither move the cursor nor command a CI runner. */
export function terminalText(text: string): string {
  return visibleText(text).replace(CI_COMMAND, escapeCharacter);
}

/** The same for text that may have several lines. */
export function terminalLines(text: string): string[] {
  return text.split('\n').map(terminalText);
}

/** With its controls spelt out, for a place that shows text as it is. */
export function visibleText(text: string): string {
  return text.replace(UNSAFE, escapeCharacter);
}

/** For HTML and XML, in content and in quoted attributes. */
export function markupText(text: string): string {
  return visibleText(text).replace(/[&<>"']/g, entity);
}

/** Inline code that also works in a table cell and in `<summary>`. Code is never a link or a mention. */
export function markdownCode(text: string): string {
  return `<code>${terminalText(text).replace(/[&<>\\`*_~[\]|$]/g, entity)}</code>`;
}

/** A code block with a fence that no line can close. The lines must be escaped for a terminal already. */
export function markdownBlock(lines: readonly string[], language = 'text'): string {
  const body = lines.join('\n');
  const longest = (body.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${body}\n${fence}`;
}

function escapeCharacter(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function entity(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
