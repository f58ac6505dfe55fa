import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { validate } from '../../src/index.js';
import { scratchFolder } from './cli.js';

export function writeFiles(dir, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
  return dir;
}

/** A new project folder that holds these files. */
export function projectOf(files) {
  return writeFiles(scratchFolder(), files);
}

/** A manifest's text, with `spec` as typed. It starts on line 5. */
export function typed(kind, name, spec = '  {}') {
  return `apiVersion: vraform/v1\nkind: ${kind}\nmetadata: { name: ${name} }\nspec:\n${spec}\n`;
}

/** What `validate` finds in a folder or in files, one line each: "error a.yaml:5:3 message hint". */
export async function findings(project, options = {}) {
  const { diagnostics } = await validate({
    dir: typeof project === 'string' ? project : projectOf(project),
    ...options,
  });
  return diagnostics.map(({ severity, location: at, message, hint }) =>
    [severity, at && `${at.file}:${at.line}:${at.column}`, message, hint].filter(Boolean).join(' '),
  );
}
