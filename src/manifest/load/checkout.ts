import { spawnSync } from 'node:child_process';
import { lstatSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { Doubt } from '../../core/surroundings.js';
import { statOf } from '../files.js';

const SUBMODULE = '160000';
const LINK = '120000';
const UPDATE_SUBMODULES = 'Run `git submodule update --init --recursive`.';

/**
 * What git knows to be missing from the checkout, among the paths that `matters` picks. Undefined if git does not
 * track the folder, or cannot be asked.
 */
export function checkoutDoubts(
  root: string,
  matters: (path: string, isFile: boolean) => boolean,
  submodule = '',
): Doubt[] | undefined {
  const index = isInRepository(root) && git(join(root, submodule), 'ls-files', '-z', '-t', '--stage');
  if (!index) return undefined;
  const doubts = new Map<string, Doubt>();
  for (const [, state, mode, commit, entry = ''] of index.matchAll(/(\S) (\d+) (\w+) \d\t([^\0]+)/g)) {
    const path = posix.join(submodule, entry);
    if (!matters(path, mode !== SUBMODULE && mode !== LINK)) continue;
    const doubt = (what: string, hint: string): unknown => doubts.set(hint, { message: `${path} ${what}.`, hint });
    const onDisk = (): ReturnType<typeof lstatSync> => lstatSync(join(root, path), { throwIfNoEntry: false });
    if (state === 'M') doubt('has a merge conflict', 'Finish or abort the merge.');
    else if (state === 'S' && !onDisk()) doubt('is left out by a sparse checkout', 'Check out the whole project.');
    else if (mode === LINK && onDisk()?.isFile())
      doubt('is a link, checked out as text', 'Clone with core.symlinks on.');
    else if (mode === SUBMODULE && !statOf(join(root, path, '.git'))) {
      doubt('is a submodule that is not checked out', UPDATE_SUBMODULES);
    } else if (mode === SUBMODULE && git(join(root, path), 'rev-parse', 'HEAD')?.trim() !== commit) {
      doubt(
        'is a submodule at another commit than the project records',
        `${UPDATE_SUBMODULES} To keep it, \`git add\` it.`,
      );
    } else if (mode === SUBMODULE) {
      for (const inner of checkoutDoubts(root, matters, path) ?? []) doubts.set(inner.hint ?? '', inner);
    } else if (/^vraform\.ya?ml$/i.test(path) && !onDisk()) {
      doubt('is in git but not in the folder, so `protect` does not apply', 'Restore it, or remove it with `git rm`.');
    }
  }
  return [...doubts.values()];
}

function isInRepository(folder: string): boolean {
  return !!statOf(join(folder, '.git')) || (dirname(folder) !== folder && isInRepository(dirname(folder)));
}

function git(cwd: string, ...args: string[]): string | undefined {
  // Inside a git hook, these would point every call to the hook's own repository.
  const { GIT_DIR, GIT_WORK_TREE, GIT_INDEX_FILE, ...env } = process.env;
  const options = { cwd, env, encoding: 'utf8', timeout: 30_000, maxBuffer: 2 ** 28 } as const;
  const { status, stdout } = spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], options);
  return status === 0 ? stdout : undefined;
}
