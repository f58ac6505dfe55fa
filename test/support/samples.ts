import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = process.env.VRAFORM_SAMPLES ?? fileURLToPath(new URL('../../../shared/samples', import.meta.url));

/** The samples belong to other projects, so they are read where they lie and never copied here. */
export function samplePath(relative: string): string {
  return resolve(root, relative);
}

export function readSample(relative: string) {
  return JSON.parse(readFileSync(samplePath(relative), 'utf8'));
}
