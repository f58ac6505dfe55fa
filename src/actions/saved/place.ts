// How a saved plan or record finds its project again.
import { readdirSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { ProjectPlace } from '../../core/plan.js';
import { isInside, realPathOf, statOf } from '../../manifest/files.js';
import { projectFileIn } from '../../manifest/load/project-folders.js';
import { hasHistory } from '../records/folder.js';

const LEVELS_SEARCHED = 3;

/** The folder whose history a run belongs to. */
export interface Home {
  readonly root: string;
  /** False if the project is unknown, so that `root` is just the current folder. */
  readonly isProject: boolean;
  readonly hasProtect: boolean;
  /** For a saved plan: the folder of its file. */
  readonly planFolder?: string;
  /** For a saved plan: the project that it leads back to. It differs from `root` if `--dir` names another. */
  readonly origin?: string;
}

/** What to write into `file`, so that it leads back to the project. */
export function placeOf({ root, hasProtect }: Pick<Home, 'root' | 'hasProtect'>, file?: string): ProjectPlace {
  const way = (from: string): string => relative(from, root).replaceAll(sep, '/') || '.';
  const folder = file === undefined ? undefined : folderOf(file);
  // A way that climbs to the top of the file system would spell out the project's absolute path.
  const isNear = folder && foldersAbove(folder).some((each) => dirname(each) !== each && isInside(each, root));
  const repository = repositoryOf(root);
  return {
    fromFile: isNear ? way(folder) : undefined,
    fromRepository: repository && way(repository),
    hasProjectFile: projectFileIn(root) !== undefined,
    hasProtect,
  };
}

/**
 * The project that a saved file came from, if it is at hand. The file may have been moved, so a folder counts only if
 * it looks like the project. `manifests` are paths that the project had.
 */
export function findProject(place: ProjectPlace, file?: string, manifests: readonly string[] = []): string | undefined {
  const { fromFile, fromRepository, hasProjectFile } = place;
  const [here, folder] = [realPathOf('.'), file === undefined ? undefined : folderOf(file)];
  const ways = [
    [folder && repositoryOf(folder), fromRepository],
    [folder, fromFile],
    // A checkout that is unpacked from an archive has no .git.
    [repositoryOf(here) ?? here, fromRepository],
  ];
  return ways
    .flatMap(([start, way]) => (start && way ? realPathOf(resolve(start, way)) : []))
    .find((root) => projectFileIn(root) || (!hasProjectFile && (hasHistory(root) || holdsAll(root, manifests))));
}

export function holdsAll(root: string, paths: readonly string[]): boolean {
  return paths.length > 0 && paths.every((path) => statOf(join(root, path)));
}

export function folderOf(file: string): string {
  return realPathOf(dirname(resolve(file)));
}

/** The folder, those above it, and those a few levels below it or below the root of its repository. */
export function foldersAround(folder: string): string[] {
  const tops = new Set([folder, repositoryOf(folder) ?? folder]);
  return [...new Set([...foldersAbove(folder), ...[...tops].flatMap((top) => foldersBelow(top, LEVELS_SEARCHED))])];
}

/** Nearest first, starting with the folder itself. */
function foldersAbove(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersAbove(dirname(folder))];
}

function foldersBelow(folder: string, levels: number): string[] {
  if (levels === 0) return [];
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((each) => each.isDirectory() && !each.name.startsWith('.') && each.name !== 'node_modules')
      .flatMap(({ name }) => [join(folder, name), ...foldersBelow(join(folder, name), levels - 1)]);
  } catch {
    // This user has run nothing in a folder that this user cannot list.
    return [];
  }
}

function repositoryOf(folder: string): string | undefined {
  return foldersAbove(folder).find((each) => statOf(join(each, '.git')));
}
