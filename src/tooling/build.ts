// Bundles the CLI and the library, with their dependencies, into `dist` or the folder given as the argument.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type BuildOptions, build, type Plugin } from 'esbuild';
import { writeDeclarations } from './declarations.js';
import { licenseNotices } from './licenses.js';
import { precompiledValidators } from './precompile.js';
import { ROOT } from './root.js';

const [target] = process.argv.slice(2);
const outdir = resolve(ROOT, target ?? 'dist');
const bin = join(outdir, 'vraform.cjs');

const COMMON = {
  absWorkingDir: ROOT,
  outdir,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: 'none',
  logLevel: 'warning',
  metafile: true,
  // Their builds for the web need no worker threads and can be cut down to what is used.
  alias: { fflate: 'fflate/browser', yaml: './node_modules/yaml/browser/index.js' },
} satisfies BuildOptions;
// CommonJS starts sooner than a module does. `import()` becomes `require`, and still runs a module only on demand.
const COMMONJS = {
  ...COMMON,
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  supported: { 'dynamic-import': false },
} satisfies BuildOptions;

/** The two large parts that many commands never load are files of their own. */
const keptApart: Plugin = {
  name: 'kept-apart',
  setup({ onResolve }) {
    onResolve({ filter: /^got$/ }, () => ({ path: './got.cjs', external: true }));
    onResolve({ filter: /\/sandbox\/index\.js$/ }, () => ({ path: './sandbox.cjs', external: true }));
  },
};

rmSync(outdir, { recursive: true, force: true });
const validators = precompiledValidators();
const results = await Promise.all([
  build({ ...COMMONJS, entryPoints: { vraform: 'src/cli/launcher.ts' }, banner: { js: '#!/usr/bin/env node' } }),
  build({ ...COMMONJS, entryPoints: { cli: 'src/cli/main.ts' }, plugins: [validators, keptApart] }),
  build({ ...COMMONJS, entryPoints: { got: 'got', sandbox: 'src/sandbox/index.ts' } }),
  build({
    ...COMMON,
    format: 'esm',
    entryPoints: { index: 'src/index.ts' },
    plugins: [validators],
    // Bundled CommonJS dependencies require Node's own modules.
    banner: {
      js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
    },
  }),
]);
if (!isAscii(readFileSync(join(outdir, 'cli.cjs')))) throw new Error('The launcher needs cli.cjs to be ASCII.');
chmodSync(bin, 0o755);
execFileSync(process.execPath, [bin, 'validate', join(ROOT, 'examples/quick-start')], {
  env: { ...process.env, NODE_OPTIONS: '', VRAFORM_WRITE_CODE_CACHE: '1' },
});

const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
writeFileSync(join(outdir, 'THIRD-PARTY-NOTICES.txt'), licenseNotices(inputs));
if (target === undefined) writeDeclarations(join(outdir, 'types'));
else writeFileSync(join(outdir, 'package.json'), '{ "type": "module" }\n');
