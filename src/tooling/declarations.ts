import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ROOT } from './root.js';

/** Writes the type declarations that `index.ts` reaches, and no others. */
export function writeDeclarations(outdir: string): void {
  const all = mkdtempSync(join(tmpdir(), 'vraform-types-'));
  try {
    const flags = [
      '--noEmit',
      'false',
      '--declaration',
      '--emitDeclarationOnly',
      '--stripInternal',
      '--rootDir',
      '.',
      '--outDir',
      all,
    ];
    execFileSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags], {
      cwd: ROOT,
      stdio: 'inherit',
    });
    const reached = new Set(['index.d.ts']);
    for (const file of reached) {
      const source = join(all, 'src', file);
      cpSync(source, join(outdir, file));
      for (const [, specifier = ''] of readFileSync(source, 'utf8').matchAll(/(?:from |import\()['"]([^'"]+)['"]/g)) {
        if (specifier.startsWith('.')) reached.add(join(dirname(file), specifier.replace(/\.js$/, '.d.ts')));
      }
    }
  } finally {
    rmSync(all, { recursive: true, force: true });
  }
}
