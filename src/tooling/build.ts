// Bundles the CLI and the library, with their dependencies, into `dist` or the folder given as the argument.
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { writeDeclarations } from './declarations.js';
import { licenseNotices } from './licenses.js';
import { precompiledValidators } from './precompile.js';
import { ROOT } from './root.js';

const [target] = process.argv.slice(2);
const outdir = resolve(ROOT, target ?? 'dist');
rmSync(outdir, { recursive: true, force: true });

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
  outdir,
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  // With splitting, a command loads only the chunks that it uses.
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
  plugins: [precompiledValidators()],
  // Bundled CommonJS dependencies require Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
});

const bin = join(outdir, 'vraform.js');
writeFileSync(bin, "#!/usr/bin/env node\nimport './cli.js';\n");
chmodSync(bin, 0o755);
writeFileSync(join(outdir, 'THIRD-PARTY-NOTICES.txt'), licenseNotices(Object.keys(metafile.inputs)));
if (target === undefined) writeDeclarations(join(outdir, 'types'));
else writeFileSync(join(outdir, 'package.json'), '{ "type": "module" }\n');
