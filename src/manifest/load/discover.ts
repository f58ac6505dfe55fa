import { posix } from 'node:path';
import { type Diagnostic, failureOf, VraformError } from '../../core/errors.js';
import { compareText } from '../../core/json.js';
import type { ProjectSettings } from '../../core/project.js';
import { quote } from '../../core/text.js';
import { type Gaps, listFiles, statOf, within } from '../files.js';
import { PROJECT_FILE } from './project-folders.js';

export const EXTENSION = /\.(ya?ml|json)$/i;
const GLOB = /[*?[\]{}]/;

/** What a search of `manifests` met. Paths are relative to the project. */
export interface Discovery extends Gaps {
  /** The files that may hold manifests. */
  readonly paths: readonly string[];
  readonly entries: readonly { readonly entry: string; readonly folder: string; readonly paths: readonly string[] }[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function findManifestFiles(
  { root, manifests = ['.'] }: ProjectSettings,
  allowEmpty: boolean,
): Promise<Discovery> {
  const gaps: Gaps = { emptyFolders: [], brokenLinks: [] };
  const entries: Discovery['entries'][number][] = [];
  const diagnostics: Diagnostic[] = [];
  for (const entry of manifests) {
    const { folder, matches } = await scopeOf(root, entry);
    const failures = failureOf(() => {
      const found = statOf(within(root, folder));
      const below = found?.isDirectory() ? listFiles(root, folder, isCandidate, gaps) : found ? [''] : [];
      const paths = below.map((path) => posix.join(folder, path)).filter(matches);
      entries.push({ entry, folder, paths: paths.filter((path) => !PROJECT_FILE.test(path)) });
      if (allowEmpty || paths.length > 0 || (found && !GLOB.test(entry))) return;
      const hint = 'Correct it in vraform.yaml. A manifest that is not found could become a delete.';
      throw new VraformError('invalid', `manifests: ${quote(entry)} matches nothing.`, { hint });
    });
    diagnostics.push(...failures.map(({ message, hint }): Diagnostic => ({ severity: 'error', message, hint })));
  }
  const paths = [...new Set(entries.flatMap((entry) => entry.paths))].sort(compareText);
  return { paths, entries, diagnostics, ...gaps };
}

/** A folder in which a new manifest at `example` would be found, relative to the project. */
export async function folderForNewManifests(
  { root, manifests = ['.'] }: ProjectSettings,
  example: string,
): Promise<string> {
  for (const entry of manifests) {
    const { folder, matches } = await scopeOf(root, entry);
    if (!statOf(within(root, folder))?.isFile() && matches(posix.join(folder, example))) return folder;
  }
  throw new VraformError('usage', 'No entry of `manifests` would match the new files.', {
    hint: 'Add a folder to `manifests` in vraform.yaml.',
  });
}

function isCandidate(name: string, isFolder: boolean): boolean {
  return isFolder ? name !== 'node_modules' : EXTENSION.test(name);
}

/** An entry of `manifests` as the folder to search, and a test for the paths in it. */
export async function scopeOf(
  root: string,
  entry: string,
): Promise<{ folder: string; matches(path: string): boolean }> {
  const path = posix.normalize(entry.replaceAll('\\', '/')).replace(/\/$/, '');
  if (!GLOB.test(path) || statOf(posix.join(root, path))) return { folder: path, matches: () => true };
  const { default: picomatch } = await import('picomatch');
  // A glob that matches a folder takes in what is below it.
  return { folder: picomatch.scan(path).base || '.', matches: picomatch([path, `${path}/**`], { nocase: true }) };
}
