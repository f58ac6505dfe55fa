// Whether the fields that a condition tests exist. The appliance may take a test of any other field, and never meet it.
import { nearestHint, quote } from '../../core/text.js';
import type { FormField } from '../../vra/form-schema.js';
import type { FieldTest } from './when.js';

export type FieldFinding =
  /** The test can probably never be met. `why` completes "it tests the field X, which ...". */
  | { readonly verdict: 'wrong'; readonly why: string; readonly hint: string }
  /** The schema has the field `below`, but does not say what is inside it. */
  | { readonly verdict: 'unknown'; readonly below: string };

/** Undefined if `fields`, the appliance's schema of what can be tested, has the field and it suits the test. */
export function checkField(
  test: Pick<FieldTest, 'field' | 'isWithPlainValue'>,
  fields: readonly FormField[],
  prefix = '',
): FieldFinding | undefined {
  const pathOf = ({ id }: FormField): string => prefix + id;
  const found =
    fields.find((each) => pathOf(each) === test.field) ??
    fields.find((each) => test.field.startsWith(`${pathOf(each)}~`));
  if (!found) {
    const upToFault = prefix + test.field.slice(prefix.length).split('~')[0];
    return { verdict: 'wrong', why: 'the schema does not list', hint: nearestHint(upToFault, fields.map(pathOf)) };
  }
  const path = pathOf(found);
  const parts = found.dataType?.schema?.fields;
  const isObject = found.dataType?.type === 'ref' || found.dataType?.type === 'complex';
  if (path === test.field) {
    if (!isObject || !test.isWithPlainValue) return undefined;
    const example = quote(`${path}~${parts?.[0]?.id ?? 'NAME'}`);
    return { verdict: 'wrong', why: 'is an object, not a plain value', hint: `Test a part of it, as in ${example}.` };
  }
  if (parts?.length) return checkField(test, parts, `${path}~`);
  if (found.dataType?.type !== 'primitive') return { verdict: 'unknown', below: path };
  return {
    verdict: 'wrong',
    why: 'the schema does not list',
    hint: `${quote(path)} is a plain value, and has no parts.`,
  };
}
