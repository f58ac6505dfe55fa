import { expect, test } from 'vitest';
import { kinds } from '../../src/kinds/index.js';

const GROUPS = ['api', 'manifest', 'files', 'dependencies', 'comparison', 'lifecycle'];

/** docs/architecture.md says why each of these cannot stay inside its kind. */
const SERVING_ONE_KIND = [
  'dependencies.liveTexts',
  'lifecycle.deletedOnlyWhenAbsent',
  'lifecycle.onlyAttached',
  'lifecycle.unusable',
];

const hooksOf = (kind) =>
  Object.entries(kind).flatMap(([member, value]) =>
    GROUPS.includes(member) ? Object.keys(value).map((hook) => `${member}.${hook}`) : member,
  );

test('no further hook serves one kind alone', () => {
  const used = kinds.flatMap(hooksOf);
  const lonely = used.filter((hook) => used.indexOf(hook) === used.lastIndexOf(hook));
  expect(SERVING_ONE_KIND).toEqual(expect.arrayContaining(lonely));
});

test('the kinds use no more hooks than docs/architecture.md counts', () => {
  expect(new Set(kinds.flatMap(hooksOf)).size).toBeLessThanOrEqual(38);
});
