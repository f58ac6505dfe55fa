import { Type } from '@sinclair/typebox';
import { expect, test } from 'vitest';
import { applyChanges, diffSpecs, repeatedItem } from '../../src/core/changes.js';
import { fields, orderedList } from '../../src/core/schema.js';

const schema = fields({ steps: orderedList('name', fields({ name: Type.String(), size: Type.Integer() }), '') });
/** "b1 a2" is the step b of size 1, and then the step a of size 2. */
const spec = (text) => ({ steps: text.split(' ').map(([name, size]) => ({ name, size: Number(size) })) });

test.each([
  ['an edit', 'b1 a1', 'b2 a1', ['steps[b].size']],
  ['a new last item', 'b1', 'b1 a1', ['steps[a]']],
  ['another last item', 'c1 b1', 'c1 a1', ['steps[b]', 'steps[a]']],
  ['a new first item', 'a1', 'b1 a1', ['steps']],
  ['another order', 'a1 b1', 'b1 a1', ['steps']],
  ['a repeated key', 'a1 a2', 'a1 a3', ['steps']],
])('the changes for %s lead there and back', (_title, from, to, expected) => {
  const changes = diffSpecs(schema, spec(from), spec(to));
  const reversed = changes.map((change) => ({ ...change, after: change.before }));
  expect(changes.map(({ field }) => field)).toEqual(expected);
  expect(applyChanges(schema, spec(from), changes)).toEqual(spec(to));
  expect(applyChanges(schema, spec(to), reversed)).toEqual(spec(from));
  expect(repeatedItem(schema, spec(to))).toBeUndefined();
});
