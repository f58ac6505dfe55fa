import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import type { Plugin } from 'esbuild';
import { planSchema } from '../core/plan.js';
import { recordSchema } from '../core/record.js';
import { kinds } from '../kinds/index.js';
import { AJV_OPTIONS } from '../manifest/schema/ajv-options.js';
import { manifestSchema, projectSchema } from '../manifest/schema/formats.js';

const LOADER = `
import { createRequire } from 'node:module';
const require = createRequire(import.meta.url);
const loaded = {};
export const validatorFor = (id) => (loaded[id] ??= require(\`./validators/\${id}.cjs\`));
`;

/**
 * Compiles each schema into a file in `outdir`, and swaps the module that would do so at run time for one that loads
 * those files. So the CLI starts without ajv's compiler, and reads only the validators that it uses.
 */
export function precompiledValidators(outdir: string): Plugin {
  const schemas = {
    project: projectSchema,
    plan: planSchema,
    record: recordSchema,
    ...Object.fromEntries(kinds.map((kind) => [kind.name, manifestSchema(kind)])),
  };
  const ajv = new Ajv({ ...AJV_OPTIONS, code: { source: true, lines: true } });
  return {
    name: 'precompiled-validators',
    setup(build) {
      mkdirSync(join(outdir, 'validators'), { recursive: true });
      for (const [id, schema] of Object.entries(schemas))
        writeFileSync(join(outdir, 'validators', `${id}.cjs`), standalone.default(ajv, ajv.compile(schema)));
      build.onLoad({ filter: /[\\/]schema[\\/]validators\.ts$/ }, () => ({ contents: LOADER, loader: 'js' }));
    },
  };
}
