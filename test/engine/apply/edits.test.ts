import { Type } from '@sinclair/typebox';
import { expect, test } from 'vitest';
import { fields } from '../../../src/core/schema.js';
import { editsAt, findEdits } from '../../../src/engine/apply/edits.js';

const text = Type.Optional(Type.String());
const plain = { schema: fields({ note: text, status: text, lease: text }, {}) };
const stepwise = {
  ...plain,
  midway: (spec) => [
    { during: 'create', spec: { status: 'draft' } },
    { during: 'create', spec, unsettled: ['lease'] },
    { during: 'delete', spec: { ...spec, status: 'off' } },
  ],
};
const ON = { note: 'a', status: 'on' };
const UPDATE = { before: ON, after: { note: 'b', status: 'off' } };

test.each([
  ['an update that has set one of two fields', plain, UPDATE, { note: 'b', status: 'on' }, ['before', 'after'], []],
  ['a third value', plain, UPDATE, { note: 'c', status: 'on' }, ['before', 'after'], ['note']],
  ['an ignored field', plain, { ...UPDATE, ignore: [['note']] }, { ...ON, note: 'c' }, ['before'], []],
  ['a create of one request', plain, { after: ON }, { note: 'a' }, ['after', 'half created'], ['status']],
  ['a create cut short', stepwise, { after: ON }, { status: 'draft', lease: 'x' }, ['after', 'half created'], []],
  ['more than the first request makes', stepwise, { after: ON }, ON, ['just created'], ['note', 'status']],
  ['a delete cut short', stepwise, { before: ON }, { status: 'off' }, ['before', 'half deleted'], []],
  ['what only a create leaves', stepwise, { before: ON }, { ...ON, lease: 'x' }, ['before', 'half deleted'], ['lease']],
])('the edits of others, given %s', (_, kind, step, current, phases, edited) => {
  expect(findEdits(kind, step, current, ...phases).map(({ field }) => field)).toEqual(edited);
});

test('an edit concerns a path that lies within it or around it', () => {
  const edits = [['disks'], ['disks', 'a', 'size'], ['disks', 'b']].map((path) => ({ path }));
  expect(editsAt([['disks', 'a']], edits)).toEqual(edits.slice(0, 2));
});
