import { readdirSync } from 'node:fs';
import { dirname, join, posix, relative, sep } from 'node:path';
import { failureOf } from '../../core/errors.js';
import type { ProjectSettings } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { quote } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';
import { statOf } from '../files.js';
import { checkoutDoubts } from './checkout.js';
import { type Discovery, EXTENSION, scopeOf } from './discover.js';
import { loadSettings, PROJECT_FILE } from './settings.js';

// The signs that a run sees less than the whole project. The delete gate decides what follows from them.

/** `isUsed` tells the files that held a manifest, or that one points to. */
export async function findDoubts(
  settings: ProjectSettings,
  kinds: readonly Kind[],
  found: Discovery,
  isUsed: (path: string) => boolean,
): Promise<Doubt[]> {
  const { root } = settings;
  const isSearched = (path: string): boolean =>
    !/(^|\/)(\.|node_modules\/)/.test(path) &&
    found.entries.some(({ folder }) => isBelow(path, folder) || isBelow(folder, path));
  const fromGit = checkoutDoubts(
    root,
    (path, isFile) => PROJECT_FILE.test(path) || ((!isFile || EXTENSION.test(path)) && isSearched(path)),
  );
  const unused = found.paths.some(isUsed) ? found.entries.filter(({ paths }) => !paths.some(isUsed)) : [];
  // Git has no empty folders but submodules, so where it can be asked, any other is just what a removed file left.
  const emptyFolders = fromGit
    ? []
    : found.emptyFolders.filter((path) => !unused.some(({ folder }) => isBelow(path, folder)));
  return [
    ...(await goneAround(root, kinds, found.paths)),
    ...unused.map(({ entry }) => ({
      message: `manifests: ${quote(entry)} holds no manifest.`,
      hint: 'Check it out, if it is a submodule. If it is meant to be empty, take it out of `manifests` in vraform.yaml.',
    })),
    ...(fromGit ?? []),
    ...emptyFolders.map((path) => ({
      message: `The folder ${path} is empty, as a submodule is until it is checked out.`,
      hint: 'Check it out, or remove the folder.',
    })),
    ...found.brokenLinks.map((path) => ({ message: `${path} is a link to nothing.`, hint: 'Repair or remove it.' })),
  ];
}

/** The project files, above or below `root`, that a run over these manifests does not obey. */
export async function goneAround(root: string, kinds: readonly Kind[], paths: readonly string[]): Promise<Doubt[]> {
  return [...(await projectFilesAbove(root, kinds, paths)), ...projectFilesBelow(root, paths)];
}

export function isBelow(path: string, folder: string): boolean {
  return folder === '.' || path === folder || path.startsWith(`${folder}/`);
}

/** A folder with a project file of its own goes around another only if that one takes in the same manifests. */
async function projectFilesAbove(root: string, kinds: readonly Kind[], paths: readonly string[]): Promise<Doubt[]> {
  const isProject = !!projectFileIn(root);
  for (let folder = dirname(root), below = root; folder !== below; below = folder, folder = dirname(folder)) {
    const name = projectFileIn(folder);
    const down = relative(folder, root).replaceAll(sep, '/');
    if (
      !name ||
      (isProject &&
        !(await takesIn(
          folder,
          kinds,
          paths.map((path) => `${down}/${path}`),
        )))
    )
      continue;
    return [
      {
        message: `This run goes around ${relative(root, join(folder, name))}, so its \`protect\` does not apply.`,
        hint: "Run vraform in that folder. A separate project needs a vraform.yaml of its own, outside the other one's `manifests`.",
      },
    ];
  }
  return [];
}

async function takesIn(root: string, kinds: readonly Kind[], paths: readonly string[]): Promise<boolean> {
  // A project file that cannot be read may take in anything.
  let entries: readonly string[] = ['.'];
  failureOf(() => {
    entries = loadSettings(root, {}, kinds).manifests ?? entries;
  });
  const scopes = await Promise.all(entries.map((entry) => scopeOf(root, entry)));
  return paths.some((path) => scopes.some(({ folder, matches }) => isBelow(path, folder) && matches(path)));
}

function projectFilesBelow(root: string, paths: readonly string[]): Doubt[] {
  const folders = new Set(paths.map((path) => posix.dirname(path)));
  // A Set's iterator also visits what is added on the way.
  for (const folder of folders) folders.add(posix.dirname(folder));
  folders.delete('.');
  return [...folders].flatMap((folder) => {
    const name = projectFileIn(join(root, folder));
    const message = `This run goes around ${folder}/${name}, so its \`protect\` does not apply.`;
    const hint = `Run vraform in ${folder}, or leave that folder out with \`manifests\` in a vraform.yaml here.`;
    return name ? [{ message, hint }] : [];
  });
}

export function projectFileIn(folder: string): string | undefined {
  try {
    return readdirSync(folder).find((name) => PROJECT_FILE.test(name));
  } catch {
    // A folder above may be one that this user can pass through but not list.
    return ['vraform.yaml', 'vraform.yml'].find((name) => statOf(join(folder, name)));
  }
}
