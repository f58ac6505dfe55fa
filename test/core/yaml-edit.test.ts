import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, parseDocument, stringify } from 'yaml';
import { editYaml } from '../../src/core/yaml-edit.js';
import { yamlText } from '../../src/core/yaml-text.js';

const scriptOf = (lineEnd) =>
  Array.from(
    { length: 80 },
    (_, n) => `\tif [ "$step" = ${n} ]; then echo "running step number ${n}"; fi ${lineEnd}`,
  ).join('');
const SCRIPT = `#!/bin/bash\n${scriptOf('\n')}`;
const PATH = ['actions', 0, 'script'];
const around = (scalar) => `id: agent\nactions:\n- script: ${scalar}\n  name: install # kept\n`;
const longestLine = (text) => Math.max(...text.split('\n').map(({ length }) => length));

/** As an export writes it: cut every 70 characters or so, with a backslash at the cut and before a leading space. */
function exported(script) {
  const lines = script.match(/[\s\S]{1,70}/gu) ?? [];
  return `"${lines.map((line) => JSON.stringify(line).slice(1, -1).replace(/^ /, '\\ ')).join('\\\n    ')}"`;
}

function edited(text, value) {
  const result = editYaml(text, PATH, value);
  expect(parse(result)).toEqual({ id: 'agent', actions: [{ script: value, name: 'install' }] });
  return result;
}

const linesLost = (before, after) => before.split('\n').filter((line) => !after.split('\n').includes(line)).length;

test.each([
  ['one word', (script) => script.replace('number 40', 'item 40'), 2],
  ['the first word', (script) => script.replace('bash', 'sh'), 1],
  ['two words far apart', (script) => script.replace('number 4"', 'item 4"').replace('number 70', 'item 70'), 4],
  ['a line at the end', (script) => `${script}exit 0\n`, 1],
])('changing %s of a wrapped script leaves its other lines as they are', (_what, change, most) => {
  const before = around(exported(SCRIPT));
  const after = edited(before, change(SCRIPT));
  expect(linesLost(before, after)).toBeLessThanOrEqual(most);
  expect(longestLine(after)).toBeLessThan(120);
});

test('a block with tabs stays a block', () => {
  const before = around(`|\n${SCRIPT.trimEnd().replace(/^/gm, '    ')}`);
  const script = parse(before).actions[0].script;
  expect(linesLost(before, edited(before, script.replace('number 40', 'item 40')))).toBe(1);
});

test.each([
  ['a short text', 'todo', SCRIPT],
  ['a block', '|\n    todo', scriptOf('\r\n')],
  ['single quotes over two lines', "'to\n    do'", 'word '.repeat(200)],
  ['plain text over two lines', 'to\n    do', 'word '.repeat(200)],
])('a long text in place of %s is spread over lines', (_what, scalar, value) => {
  expect(longestLine(edited(around(scalar), value))).toBeLessThan(120);
});

test('a new file has no script on one line', () => {
  const value = { actions: [{ script: scriptOf('\r\n') }], list: [scriptOf('\r\n')] };
  expect(parse(yamlText(value))).toEqual(value);
  expect(longestLine(yamlText(value))).toBeLessThan(120);
  expect(parseDocument(yamlText(value)).warnings).toEqual([]);
});

test('any text reads back as it was written, whatever it replaces', () => {
  const words = [
    '\n',
    '\r\n',
    ' ',
    '  ',
    '\t',
    '\\',
    '"',
    "'",
    '#',
    ': ',
    '---',
    '\u200b',
    '\u0085',
    '😀',
    'a',
    'some longer run of words ',
  ];
  const text = fc.array(fc.constantFrom(...words), { maxLength: 60, size: 'max' }).map((parts) => parts.join(''));
  const folded = (value) =>
    stringify(value, { defaultStringType: 'QUOTE_DOUBLE', lineWidth: 40 })
      .trimEnd()
      .replace(/\n(?=.)/g, '\n    ');
  const property = fc.property(text, text, text, text, (head, old, next, tail) => {
    const value = head + next + tail;
    for (const write of [exported, folded]) edited(around(write(head + old + tail)), value);
    expect(parse(yamlText({ list: [value], key: value }))).toEqual({ list: [value], key: value });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
