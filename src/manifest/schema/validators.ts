// The build replaces this module with precompiled code: see tooling/precompile.ts.
import { Ajv, type ValidateFunction } from 'ajv';
import type { SchemaNode } from '../../core/schema.js';
import { AJV_OPTIONS } from './ajv-options.js';

const ajv = new Ajv(AJV_OPTIONS);

/** `id` is `project`, `plan`, `record` or the name of a kind. */
export function validatorFor(id: string, schema: SchemaNode): ValidateFunction {
  return ajv.getSchema(id) ?? ajv.compile({ ...schema, $id: id });
}
