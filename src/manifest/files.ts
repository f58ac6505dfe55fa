import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, relative, sep, win32 } from 'node:path';
import { messageOf, VraformError } from '../core/errors.js';
import { compareText } from '../core/json.js';
import { megabytes } from '../core/limits.js';
import type { Drafts } from '../core/project.js';
import type { ProjectFiles } from '../kinds/kind.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ENOTDIR: 'it does not exist',
  EACCES: 'permission is denied',
  ELOOP: 'its links go round in a circle',
};

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** For paths with forward slashes that are relative to one folder. A folder counts as below itself. */
export function isBelow(path: string, folder: string): boolean {
  return folder === '.' || path === folder || path.startsWith(`${folder}/`);
}

/** The way from one folder to a path, with forward slashes. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/') || '.';
}

/** Where a path leads once links are followed, even if its end does not exist yet. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    const parent = dirname(path);
    return parent === path ? path : join(realPathOf(parent), relative(parent, path));
  }
}

/** A path that a manifest gives, as one relative to the project. An absolute one stays so. */
export function besideManifest(manifest: string, path: string): string {
  const slashed = path.replaceAll('\\', '/');
  return win32.isAbsolute(path) ? slashed : posix.join(posix.dirname(manifest), slashed).replace(/\/$/, '');
}

/** Runs a file operation, and puts its failure into plain words. `name` is the file as the user knows it. */
export function withFile<T>(verb: 'read' | 'write', name: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    if (error instanceof VraformError) throw error;
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new VraformError('invalid', `Cannot ${verb} ${name}: ${cause}.`, {
      hint: 'Check the path and its permissions.',
    });
  }
}

export function readLimited(path: string, name: string, maxBytes: number): Uint8Array {
  return withFile('read', name, () => {
    const found = statSync(path);
    // A pipe or a device would never end.
    if (!found.isFile()) throw new Error('it is not a file');
    if (found.size <= maxBytes) return readFileSync(path);
    const message = `${name} has ${megabytes(found.size)}, and the limit is ${megabytes(maxBytes)}.`;
    throw new VraformError('invalid', message, { hint: 'Check that it is the right file, or split it.' });
  });
}

/** The absolute path of something in the project. It refuses one that leads outside, by `..` or by a link. */
export function within(root: string, path: string): string {
  const real = realPathOf(join(root, path));
  if (!win32.isAbsolute(path) && isInside(root, real)) return real;
  throw new VraformError('invalid', `${path} leads outside the project.`, {
    hint: 'Keep what the project reads inside its folder, and give it a relative path.',
  });
}

/** The places in which a listing found nothing, relative to the project. */
export interface Gaps {
  readonly emptyFolders: string[];
  readonly brokenLinks: string[];
}

/** The files below a folder of the project, relative to that folder and sorted. Dot-files and dot-folders are left out. */
export function listFiles(
  root: string,
  folder: string,
  wanted: (name: string, isFolder: boolean) => boolean,
  gaps?: Gaps,
): string[] {
  const files: string[] = [];
  const visit = (below: string, above: readonly string[]): void => {
    const path = posix.join(folder, below);
    const real = within(root, path);
    if (above.includes(real)) return;
    const entries = withFile('read', path, () => readdirSync(real, { withFileTypes: true }));
    if (below !== '' && entries.every(({ name }) => name === '.git')) gaps?.emptyFolders.push(path);
    for (const entry of entries) {
      if (entry.name.startsWith('.')) continue;
      const target = entry.isSymbolicLink() ? statOf(join(real, entry.name)) : entry;
      if (!target) gaps?.brokenLinks.push(posix.join(path, entry.name));
      const isFolder = target?.isDirectory() ?? false;
      if (!wanted(entry.name, isFolder)) continue;
      if (isFolder) visit(posix.join(below, entry.name), [...above, real]);
      else files.push(posix.join(below, entry.name));
    }
  };
  visit('', []);
  return files.sort(compareText);
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The project as the manifest at `manifest` sees it. */
export function projectFiles(root: string, manifest: string, drafts?: Drafts): ProjectFiles {
  return {
    resolve: (path) => besideManifest(manifest, path),
    isFolder: (path) => statOf(within(root, path))?.isDirectory() ?? false,
    list: (folder) => listFiles(root, folder, () => true),
    read: (path, maxBytes) => readWithin(root, path, maxBytes, drafts),
  };
}

export function readWithin(root: string, path: string, maxBytes: number, drafts: Drafts | undefined): Uint8Array {
  const draft = drafts?.get(path);
  return draft === undefined ? readLimited(within(root, path), path, maxBytes) : Buffer.from(draft);
}
