import { expect, test } from 'vitest';
import { mayDeclare } from '../../src/core/passed-over.js';

const WEB = { kind: 'Reservation', name: 'web-old', address: 'Reservation/web-old' };
const manifest = (name, rest = '', kind = 'Reservation') =>
  `apiVersion: vraform/v1\nkind: ${kind}\nmetadata:\n  name: ${name}\n${rest}`;

test.each([
  ['has its name', true, manifest('web-old')],
  ['has it as a previous name', true, manifest('web-new', '  previousNames: [web-old]\n')],
  ['has a variable for a name', true, manifest('${var.name}')],
  ['has an entry in the name', true, manifest('"web-${each.team}"')],
  ['has the name after the spec', true, '{"spec":{"a":1},"kind":"Reservation","metadata":{"name":"web-old"}}'],
  ['has it in its second document', true, `${manifest('a', 'spec: {}\n')}---\n${manifest('web-old')}`],
  ['wraps it with an absent one', true, `- ${manifest('a', '  absent: true\n')}- ${manifest('web-old')}`],
  ['takes the name from a shell argument', false, manifest('${1}')],
  ['takes a part of it from a shell variable', false, manifest('web-${TEAM:-x}')],
  ['has a variable in the name of a part', false, manifest('db', 'spec:\n  ranges:\n    - name: ${var.range}\n')],
  ['only refers to it', false, manifest('db', 'spec:\n  description: Like web-old\n')],
  ['names it in a comment', false, `# Replaces web-old\n${manifest('db')}`],
  ['has the name for another kind', false, `${manifest('db')}---\n${manifest('web-old', '', 'NetworkProfile')}`],
  ['marks it absent', false, manifest('web-old', '  absent: true\n')],
])('a file that %s may declare the object: %s', (_, expected, text) => {
  expect(mayDeclare({ file: 'x', text }, WEB)).toBe(expected);
});

test('a file that cannot be opened may declare anything', () => {
  expect(mayDeclare({ file: 'x.yaml', text: '', unreadable: 'Cannot read x.yaml.' }, WEB)).toBe(true);
});
