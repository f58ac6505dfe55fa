// Compiles the CLI and the library into `dist`, or into the folder given as the argument.
import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { precompiledValidators } from './precompile.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const [target] = process.argv.slice(2);
const outdir = resolve(ROOT, target ?? 'dist');

rmSync(outdir, { recursive: true, force: true });
await build({
  absWorkingDir: ROOT,
  entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
  outdir,
  platform: 'node',
  target: 'node20.19',
  format: 'esm',
  bundle: true,
  // What `import()` names becomes a file of its own, which is loaded only on demand.
  splitting: true,
  packages: 'external',
  // The one package that is compiled in: it only builds our schemas, and its 200 files would take a third of a short run.
  alias: { '@sinclair/typebox': fileURLToPath(import.meta.resolve('@sinclair/typebox')) },
  plugins: [precompiledValidators(outdir)],
  logLevel: 'warning',
});
// Pipelines call the bin by this path.
writeFileSync(join(outdir, 'vraform.cjs'), "#!/usr/bin/env node\nimport('./cli.js');\n", { mode: 0o755 });
