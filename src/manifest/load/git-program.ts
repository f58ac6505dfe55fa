import { spawnSync } from 'node:child_process';
import { delimiter, isAbsolute, join } from 'node:path';
import { isInside, realPathOf, statOf } from '../files.js';

/**
 * All that git needs to start and to find its settings. A secret may be in a variable of any name, so the rest is held
 * back. That includes GIT_DIR, which inside a git hook would point every call to the hook's own repository.
 */
const PASSED_ON = /^(HOME|HOMEDRIVE|HOMEPATH|USERPROFILE|XDG_CONFIG_HOME|SYSTEMROOT|DEVELOPER_DIR)$/i;
const OFFLINE = { GIT_NO_LAZY_FETCH: '1', GIT_TERMINAL_PROMPT: '0' };

/** What git prints when it runs in a folder of the project at `root`. Undefined if there is no git, or it fails. */
export function askGit(root: string, cwd: string, args: readonly string[]): string | undefined {
  const folders = programFolders(root);
  // Given a bare name, Windows would look in the working folder first, where a pull request can put a git.exe.
  const program = folders
    .map((folder) => join(folder, process.platform === 'win32' ? 'git.exe' : 'git'))
    .find((path) => statOf(path)?.isFile());
  if (!program) return undefined;
  const harmless = Object.entries(process.env).filter(([name]) => PASSED_ON.test(name));
  const env = { ...Object.fromEntries(harmless), ...OFFLINE, PATH: folders.join(delimiter) };
  const options = { cwd, env, encoding: 'utf8', timeout: 30_000, maxBuffer: 2 ** 28, windowsHide: true } as const;
  const { status, stdout } = spawnSync(program, ['-c', 'core.fsmonitor=false', ...args], options);
  return status === 0 ? stdout : undefined;
}

/** The folders of PATH, without those that the project could fill. An empty or relative one means the working folder. */
function programFolders(root: string): string[] {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => folder.replace(/^"(.*)"$/, '$1'))
    .filter((folder) => isAbsolute(folder) && !isInside(root, realPathOf(folder)));
}
