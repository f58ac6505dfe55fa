// Reads a page of the manual as a list of things to do.
import { readFileSync, writeFileSync } from 'node:fs';
import { marked } from 'marked';

/** What the page asks of its reader, in order. A file's name is in the paragraph before its block. */
export function instructionsOf(page) {
  const tokens = marked.lexer(page).filter(({ type }) => type !== 'space');
  return tokens.flatMap(({ type, lang, text }, index) => {
    if (type !== 'code') return [];
    if (lang !== 'console') return [{ lang, text, file: /`(\S+)`:$/.exec(tokens[index - 1].text)[1] }];
    return `${text}\n`
      .split(/^\$ /m)
      .slice(1)
      .map((part) => /^(?<command>.*)\n(?<shown>[\s\S]*)$/.exec(part).groups);
  });
}

/** `...` stands for any lines, or for the rest of its own. All else must be there to the letter. */
export function patternOf(shown) {
  const literal = shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${literal.replace(/^(\\\.){3}\n/gm, '(?:.*\n)*').replace(/(\\\.){3}$/gm, '.+')}$`);
}

/** Makes the edit of a `diff` block, which has one line taken out and one put in. */
export function applyDiff(path, diff) {
  const [, before, after] = /^-(.*)\n\+(.*)$/.exec(diff);
  writeFileSync(path, readFileSync(path, 'utf8').replace(before, after));
}
