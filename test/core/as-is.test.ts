import { Type } from '@sinclair/typebox';
import { expect, test } from 'vitest';
import { withoutUnmanaged, withUnmanagedAsPlanned } from '../../src/core/as-is.js';
import { AS_IS, fields, keyedList } from '../../src/core/schema.js';

const item = fields({ name: Type.String(), hidden: Type.Boolean(AS_IS) });
const schema = fields({ size: Type.Integer(), expires: Type.String(AS_IS), items: keyedList('name', item, '') });
const [plain, hidden] = [{ name: 'a' }, { name: 'a', hidden: true }];
const live = { size: 1, expires: 'soon', items: [hidden] };

test.each([
  ['leaves them out', { items: [plain] }, { size: 1, items: [plain] }],
  ['gives them', { expires: 'later', items: [{ name: 'a', hidden: false }] }, live],
  ['removes the item', {}, { size: 1, items: [hidden] }],
])('as-is fields under a manifest that %s', (_title, wanted, expected) => {
  expect(withoutUnmanaged(schema, live, wanted)).toStrictEqual(expected);
});

test.each([
  ['a delete that does not know them', { before: { items: [plain] } }, { size: 1, items: [plain] }],
  ['a delete that found others', { before: { size: 2, expires: 'x', items: [hidden] } }, { ...live, expires: 'x' }],
  ['an update that sets them', { before: {}, after: { expires: 'later', items: [hidden] } }, live],
])('as-is fields as %s sees them', (_title, step, expected) => {
  expect(withUnmanagedAsPlanned(schema, live, step)).toStrictEqual(expected);
});
