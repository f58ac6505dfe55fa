// Where one project ends and another begins.
import { readdirSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { failureOf } from '../../core/errors.js';
import { isInside, realPathOf, statOf, withFile } from '../files.js';
import { checkoutTop, isLinkedWorktree } from './git-files.js';

/** A project file under a near name must not be passed over, or `protect` would silently protect nothing. */
export const PROJECT_FILE = /^vraform\.ya?ml$/i;
const NOT_THE_USERS = /^(\.git|\.vraform|node_modules|lost\+found)$/i;

/** All that lies below a project's folder, whatever `manifests` says. Paths are relative to the project. */
export interface Contents {
  /** Without the files of other projects in subfolders. */
  readonly files: string[];
  /** The folders that have a project file, at any depth. */
  readonly projects: string[];
  /** The folders that cannot be listed, each with the reason as a sentence. */
  readonly closed: { folder: string; reason: string }[];
}

export function projectFileIn(folder: string): string | undefined {
  try {
    return readdirSync(folder).find((name) => PROJECT_FILE.test(name));
  } catch {
    // A folder above may be one that this user can pass through but not list.
    return ['vraform.yaml', 'vraform.yml'].find((name) => statOf(join(folder, name)));
  }
}

/** The folders above `root` that have a project file, nearest first. What lies above a git worktree is the same project. */
export function projectsAbove(root: string): string[] {
  const parent = dirname(root);
  if (parent === root || isLinkedWorktree(root)) return [];
  return [...(projectFileIn(parent) ? [parent] : []), ...projectsAbove(parent)];
}

/** The projects in the same git repository that are neither above nor below the project at `root`. */
export function projectsBeside(root: string): string[] {
  const top = projectFileIn(root) && checkoutTop(root);
  if (!top || top === root) return [];
  return contentsOf(top)
    .projects.map((folder) => realPathOf(join(top, folder)))
    .filter((folder) => !isInside(root, folder) && !isInside(folder, root));
}

export function contentsOf(root: string): Contents {
  const contents: Contents = { files: [], projects: [], closed: [] };
  const visit = (folder: string, isOurs: boolean): void => {
    const entries = withFile('read', folder, () => readdirSync(join(root, folder), { withFileTypes: true }));
    const isAnother = folder !== '.' && entries.some(({ name }) => PROJECT_FILE.test(name));
    if (isAnother) contents.projects.push(folder);
    for (const entry of entries.filter(({ name }) => !NOT_THE_USERS.test(name))) {
      const path = posix.join(folder, entry.name);
      const whole = join(root, path);
      if (entry.isFile() && isOurs && !isAnother) contents.files.push(path);
      // A link may lead anywhere, so it counts if it leads to a project, and is not searched further.
      if (entry.isSymbolicLink() && realPathOf(whole) !== root && projectFileIn(whole)) contents.projects.push(path);
      if (!entry.isDirectory() || isLinkedWorktree(whole)) continue;
      for (const { message } of failureOf(() => visit(path, isOurs && !isAnother))) {
        contents.closed.push({ folder: path, reason: message });
      }
    }
  };
  visit('.', true);
  return contents;
}
