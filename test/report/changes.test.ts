import { expect, test } from 'vitest';
import { changeLines } from '../../src/report/changes.js';

const shown = (...change) => changeLines(...change).map(({ mark, text }) => `${mark} ${text}`);

test.each([
  ['principals[bob@example.com]', 'bob@example.com', 'principals[bob@example.com]'],
  ['services[Linux]', { name: 'Linux' }, 'services[Linux]'],
  ['services[Linux]', { name: 'Linux', approvalPolicy: 'Linux' }, 'services[Linux]: { approvalPolicy: "Linux" }'],
  ['actions[Back up (Machine)]', { name: 'Back up', target: 'Machine' }, 'actions[Back up (Machine)]'],
  ['services[id:7]', { name: { id: '7' } }, 'services[id:7]: { name: { id: "7" } }'],
  ['when', { field: 'when' }, 'when: { field: "when" }'],
  ['inputs', {}, 'inputs: {}'],
])('%s is added or removed with no key said twice', (field, value, expected) => {
  expect([shown(field, undefined, value), shown(field, value, undefined)]).toEqual([
    [`+ ${expected}`],
    [`- ${expected}`],
  ]);
});

test('a list that is compared whole shows each item that stays only once', () => {
  const [a, b, c] = ['A', 'B', 'C'].map((name) => ({ name }));
  expect(shown('preApproval', [a, b], [c, a, b])).toEqual([
    '~ preApproval:',
    '+ { name: "C" }',
    '  { name: "A" }',
    '  { name: "B" }',
  ]);
});
