import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import type { Plugin } from 'esbuild';
import { planSchema } from '../core/plan.js';
import { recordSchema } from '../core/record.js';
import { kinds } from '../kinds/index.js';
import { AJV_OPTIONS } from '../manifest/schema/ajv-options.js';
import { manifestSchema, projectSchema } from '../manifest/schema/formats.js';

/** Swaps the module that compiles schemas at run time for their compiled code, so the CLI starts without ajv's compiler. */
export function precompiledValidators(): Plugin {
  const schemas = Object.entries({
    project: projectSchema,
    plan: planSchema,
    record: recordSchema,
    ...Object.fromEntries(kinds.map((kind) => [kind.name, manifestSchema(kind)])),
  });
  const ajv = new Ajv({ ...AJV_OPTIONS, code: { source: true, esm: true } });
  for (const [index, [, schema]] of schemas.entries()) ajv.addSchema(schema, `schema${index}`);
  const code = standalone.default(
    ajv,
    Object.fromEntries(schemas.map((_, index) => [`check${index}`, `schema${index}`])),
  );
  const table = schemas.map(([id], index) => `[${JSON.stringify(id)}, check${index}]`).join(',');
  const contents = [
    // Even as a module, ajv's code requires its helpers.
    "import { createRequire } from 'node:module';",
    'const require = createRequire(import.meta.url);',
    code,
    `const compiled = new Map([${table}]);`,
    'export const validatorFor = (id) => compiled.get(id);',
  ].join('\n');
  return {
    name: 'precompiled-validators',
    setup(build) {
      build.onLoad({ filter: /[\\/]schema[\\/]validators\.ts$/ }, () => ({ contents, loader: 'js' }));
    },
  };
}
