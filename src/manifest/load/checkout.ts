import { lstatSync, type Stats } from 'node:fs';
import { join, posix } from 'node:path';
import { failureOf } from '../../core/errors.js';
import type { Doubt } from '../../core/surroundings.js';
import { isBelow, relativePath, statOf } from '../files.js';
import { checkoutTop, type IndexEntry, readHead, readIndex, typeOfMode } from './git-files.js';
import { askGit } from './git-program.js';
import { PROJECT_FILE, projectFileIn } from './project-folders.js';

const UPDATE_SUBMODULES = 'Run `git submodule update --init --recursive`.';

/** Whether the run would read the file, or something in the folder. The path is relative to the project. */
export type Matters = (path: string, isFile: boolean) => boolean;

export interface Checkout {
  /** Git tracks the folder, and its records could be read. */
  readonly isKnown: boolean;
  readonly doubts: readonly Doubt[];
}

/** What git knows to be missing from the checkout, among project files and the paths that `matters` picks. */
export function examineCheckout(root: string, matters: Matters): Checkout {
  const doubts: Doubt[] = [];
  let isKnown = false;
  const examine = (folder: string): void => {
    const entries = trackedIn(root, folder);
    isKnown ||= entries.some(({ path }) => !path.startsWith('../'));
    for (const entry of entries) {
      const mayHoldRules = isProjectFile(entry) || entry.type === 'folder';
      // A submodule that is not checked out may be a project whose objects `owns` would take for undeclared.
      const mayHideProject = entry.type === 'submodule' && !statOf(join(root, entry.path, '.git'));
      if (!mayHoldRules && !mayHideProject && !matters(entry.path, entry.type === 'file')) continue;
      const doubt = doubtAbout(root, entry);
      if (doubt) doubts.push(doubt);
      else if (entry.type === 'submodule') examine(entry.path);
    }
  };
  for (const { message } of failureOf(() => examine('.'))) {
    doubts.push({
      message: `It is not known whether the checkout is whole: git is missing or does not answer. ${message}`,
      hint: 'Make `git status` work in this folder. In a container, mount the whole repository.',
      // The project file is here, so `protect` applies, and only manifests can be missing.
      onlySweeps: !!projectFileIn(root),
    });
  }
  // One example of each is enough, where a sparse checkout may leave out thousands.
  return { isKnown, doubts: [...new Map(doubts.map((each) => [`${each.onlySweeps} ${each.hint}`, each])).values()] };
}

function doubtAbout(root: string, entry: IndexEntry): Doubt | undefined {
  const { path, type } = entry;
  // A file with the wrong content can ask for any delete. A missing file can only make `owns` delete too much.
  const differs = (what: string, hint: string): Doubt => ({ message: `${path} ${what}.`, hint });
  const missing = (what: string, hint: string): Doubt => ({
    ...differs(what, hint),
    onlySweeps: !isProjectFile(entry) && path !== '.',
  });
  const onDisk = (): Stats | undefined => linkStatOf(join(root, path));
  if (entry.conflicted) return differs('has a merge conflict', 'Finish or abort the merge.');
  if (entry.skipped && (type === 'folder' || !onDisk())) {
    return missing('is left out by a sparse checkout', 'Check out the whole project.');
  }
  if (type === 'link' && onDisk()?.isFile()) {
    return missing('is a link, checked out as text', 'Clone with core.symlinks on.');
  }
  if (isProjectFile(entry) && !onDisk() && !projectFileIn(join(root, posix.dirname(path)))) {
    const hint = 'Restore it, or remove it with `git rm`.';
    return missing('is in git but not in the folder, so `protect` does not apply', hint);
  }
  if (type !== 'submodule') return undefined;
  const folder = join(root, path);
  if (!statOf(join(folder, '.git'))) return missing('is a submodule that is not checked out', UPDATE_SUBMODULES);
  if ((askGit(root, folder, ['rev-parse', 'HEAD'])?.trim() ?? readHead(folder)) === entry.hash) return undefined;
  const hint = `${UPDATE_SUBMODULES} To keep it, \`git add\` it.`;
  return differs('is a submodule at another commit than the project records', hint);
}

/** What git tracks below a folder of the project, and the project files above it. Paths are relative to the project. */
function trackedIn(root: string, folder: string): IndexEntry[] {
  const cwd = join(root, folder);
  const top = checkoutTop(cwd);
  if (top === undefined) return [];
  const down = relativePath(top, cwd);
  const above = down === '.' ? [] : down.split('/').map((_, depth) => '../'.repeat(depth + 1));
  const projectFiles = above.flatMap((up) => [`:(icase)${up}vraform.yaml`, `:(icase)${up}vraform.yml`]);
  const listing = askGit(root, cwd, ['ls-files', '-z', '-t', '--stage', '--', '.', ...projectFiles]);
  const entries = listing === undefined ? seenFrom(down, readIndex(top)) : parseListing(listing);
  return entries.map((entry) => ({ ...entry, path: posix.join(folder, entry.path) }));
}

function parseListing(listing: string): IndexEntry[] {
  return Array.from(
    listing.matchAll(/(\S) (\d+) (\w+) \d\t([^\0]+)/g),
    ([, state, mode = '', hash = '', path = '']) => ({
      path,
      type: typeOfMode(mode),
      hash,
      conflicted: state === 'M',
      skipped: state === 'S',
    }),
  );
}

/** Of a whole index, the entries that git lists in the folder `down`, with paths relative to that folder. */
function seenFrom(down: string, index: readonly IndexEntry[]): IndexEntry[] {
  return index.flatMap((entry) => {
    if (entry.type === 'folder' && isBelow(down, entry.path)) return { ...entry, path: '.' };
    const isListed = isBelow(entry.path, down) || (isProjectFile(entry) && isBelow(down, posix.dirname(entry.path)));
    return isListed ? { ...entry, path: posix.relative(`/${down}`, `/${entry.path}`) } : [];
  });
}

function isProjectFile({ path }: IndexEntry): boolean {
  return PROJECT_FILE.test(posix.basename(path));
}

/** The link itself, where `statOf` gives what it leads to. */
function linkStatOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}
