import fc from 'fast-check';
import { expect } from 'vitest';
import { AWKWARD } from './files.js';

export const text = fc.oneof(
  fc.constantFrom(...AWKWARD, 'Two\nlines', ' padded ', '1.10', 'null'),
  fc.stringMatching(/^[a-z]{1,8}$/),
);
export const names = (most) =>
  fc.uniqueArray(fc.oneof(fc.constantFrom(...AWKWARD), fc.stringMatching(/^[a-z]{3,8}$/)), {
    minLength: 1,
    maxLength: most,
  });
/** Each of the fields may be there or not. */
export const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
export const withSome = (required, fields) => some(fields).map((optional) => ({ ...required, ...optional }));
export const oneOf = (...values) => fc.constantFrom(...values);
export const properties = fc.dictionary(oneOf('CostCenter', 'Vm.Owner', 'a b: c', '12'), text, {
  noNullPrototype: true,
});

/** A stage of a contract case, after which the live object matches `expected`. */
export const stage = (set, expected, more = {}) => ({
  title: JSON.stringify(Object.entries(set)),
  set,
  check: (live) => expect(live).toMatchObject(expected),
  ...more,
});
export const blank = expect.toSatisfy((value) => !value);
export const [GUIDE, LATER] = [{ releases: ['7.0'] }, { releases: ['7.6'] }];

export const textEntry = (key, value) => ({ key, value: { type: 'string', value } });

/** A console edit of the first declared object that `fits`: `change` alters the live object, which is written back. */
export function consoleEdit(path, field, change, fits = (_spec) => true) {
  return async ({ raw }, manifests) => {
    const { name } = manifests.find(({ spec }) => fits(spec)).metadata;
    await raw.edit(path, name, change);
    return { name, field };
  };
}
