import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { failureOf } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { ProjectSettings } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { quote } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';
import { isBelow, readWithin, relativePath } from '../files.js';
import { examineCheckout } from './checkout.js';
import { type Discovery, EXTENSION, scopeOf } from './discover.js';
import { roughText } from './documents.js';
import { projectFileIn, projectsAbove } from './project-folders.js';
import { loadSettings } from './settings.js';

// The signs that a run sees less than the whole project. The delete gate decides what follows from them.

/** Names that vraform.yaml gets by accident, such as vraform.yaml.txt. vraform.yaml.example is a sample, and fine. */
const MISNAMED_PROJECT_FILE = /^(\.vraform\.ya?ml|vraform\.ya?ml(\.(txt|ya?ml|orig|bak|old)|~))$/i;

/** What the loader has made of the files that it found. */
export interface Usage {
  /** Whether the file held a manifest, or one points to it. */
  isUsed(path: string): boolean;
  /** The content sources that manifests point to. */
  readonly sources: readonly string[];
  /** It is an error of its own if no manifest is found at all. */
  readonly needsManifests: boolean;
}

export function findDoubts(settings: ProjectSettings, found: Discovery, usage: Usage): Doubt[] {
  const { isUsed, needsManifests } = usage;
  const isSearched = (path: string): boolean =>
    !/(^|\/)(\.|node_modules\/)/.test(path) && found.entries.some(({ folder }) => overlap(path, folder));
  const named = [...new Set([...settings.dataFiles, ...usage.sources])];
  const checkout = examineCheckout(
    settings.root,
    (path, isFile) =>
      ((!isFile || EXTENSION.test(path)) && isSearched(path)) || named.some((each) => overlap(path, each)),
  );
  const mayBeUnused = found.paths.some(isUsed) || (!needsManifests && settings.manifests !== undefined);
  const unused = mayBeUnused ? found.entries.filter(({ paths }) => !paths.some(isUsed)) : [];
  // An empty folder may be a submodule that is not checked out. Where git's records can be read, they tell that better.
  const emptyFolders = checkout.isKnown
    ? []
    : found.emptyFolders.filter((path) => !unused.some(({ folder }) => isBelow(path, folder)));
  const missingManifests = [
    ...unused.map(({ entry }) => ({
      message: `manifests: ${quote(entry)} holds no manifest.`,
      hint: 'Check it out, if it is a submodule. If it is meant to be empty, take it out of `manifests` in vraform.yaml.',
    })),
    ...emptyFolders.map((path) => ({
      message: `The folder ${path} is empty, as a submodule is until it is checked out.`,
      hint: 'Check it out, or remove the folder.',
    })),
    ...found.brokenLinks.map((path) => ({ message: `${path} is a link to nothing.`, hint: 'Repair or remove it.' })),
  ];
  return [
    ...lostProjectFile(settings),
    ...checkout.doubts,
    ...missingManifests.map((doubt) => ({ ...doubt, onlySweeps: true })),
  ];
}

function overlap(a: string, b: string): boolean {
  return isBelow(a, b) || isBelow(b, a);
}

/** The project file is optional, so losing it is no error, and its `protect` would be gone without a word. */
export function lostProjectFile({ root, drafts }: ProjectSettings): Doubt[] {
  const name = projectFileIn(root);
  if (name === undefined) {
    return readdirSync(root, { withFileTypes: true })
      .filter((entry) => entry.isFile() && MISNAMED_PROJECT_FILE.test(entry.name))
      .map((entry) => ({
        message: `${entry.name} is not read as the project file, so its \`protect\` does not apply.`,
        hint: 'Name it vraform.yaml, or delete it.',
      }));
  }
  if (roughText(readWithin(root, name, LIMITS.manifestBytes, drafts)).trim() !== '') return [];
  const hint = 'Restore it. If it is meant to hold no settings, write a comment in it.';
  return [{ message: `${name} is empty. If it had a \`protect\` list, that no longer applies.`, hint }];
}

/** The project files above or below `root` that govern some of these manifests, and that this run does not read. */
export async function unreadProjectFiles(
  root: string,
  kinds: readonly Kind[],
  paths: readonly string[],
): Promise<Doubt[]> {
  return [...(await projectFilesAbove(root, kinds, paths)), ...projectFilesBelow(root, paths)];
}

/** If `root` has its own project file, a project above matters only when it reads the same manifests. */
async function projectFilesAbove(root: string, kinds: readonly Kind[], paths: readonly string[]): Promise<Doubt[]> {
  const isProject = !!projectFileIn(root);
  for (const folder of projectsAbove(root)) {
    const down = relativePath(folder, root);
    const ours = paths.map((path) => `${down}/${path}`);
    if (isProject && !(await takesIn(folder, kinds, ours))) continue;
    const up = relativePath(root, folder);
    return [
      {
        message: `This run does not read ${up}/${projectFileIn(folder)}, which is above the folder that you gave, so its \`protect\` does not apply.`,
        hint: "Run vraform in the folder of that file. If the folder that you gave is a separate project, give it a vraform.yaml, and leave it out of the other project's `manifests`.",
      },
    ];
  }
  return [];
}

/** Whether any environment of the project at `root` reads one of the files. */
async function takesIn(root: string, kinds: readonly Kind[], paths: readonly string[]): Promise<boolean> {
  // A project file that cannot be read may take in anything.
  let entries = ['.'];
  failureOf(() => {
    const base = loadSettings(root, {}, kinds);
    const chosen = base.environments.map((environment) => loadSettings(root, { environment }, kinds));
    const runs = chosen.length > 0 && base.unresolved.length > 0 ? chosen : [base, ...chosen];
    entries = runs.flatMap(({ manifests = ['.'] }) => manifests);
  });
  const scopes = await Promise.all([...new Set(entries)].map((entry) => scopeOf(root, entry)));
  return paths.some((path) => scopes.some(({ folder, matches }) => isBelow(path, folder) && matches(path)));
}

function projectFilesBelow(root: string, paths: readonly string[]): Doubt[] {
  const folders = new Set(paths.map((path) => posix.dirname(path)));
  // A Set's iterator also visits what is added on the way.
  for (const folder of folders) folders.add(posix.dirname(folder));
  folders.delete('.');
  return [...folders].flatMap((folder) => {
    const name = projectFileIn(join(root, folder));
    const message = `This run does not read ${folder}/${name}, though it reads the files beside it, so its \`protect\` does not apply.`;
    const hint = `Run vraform in ${folder}. If there are two projects, write a vraform.yaml here whose \`manifests\` leaves out ${folder}.`;
    return name ? [{ message, hint }] : [];
  });
}
