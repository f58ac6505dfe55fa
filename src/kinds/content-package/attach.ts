import { VraformError } from '../../core/errors.js';
import { LIMITS, megabytes } from '../../core/limits.js';
import type { Declared } from '../../core/project.js';
import { quote } from '../../core/text.js';
import type { Attached, Problem, ProjectFiles } from '../kind.js';
import { canonicalText } from './canonical.js';
import { parseKey } from './keys.js';
import type { Attachment, Spec } from './schema.js';
import { type Item, readSource, type Source, type SourceFiles, zipFiles } from './source.js';
import { isClutter, unzip } from './zip.js';

/** Reads `source`, and gives the spec as it is compared. */
export function attach({ source, onConflict = 'overwrite', ...rest }: Spec, files: ProjectFiles): Attached<Spec> {
  let path: string | undefined;
  let isFolder = false;
  let read: Source = { items: [], problems: [] };
  try {
    path = source === undefined ? undefined : files.resolve(source);
    isFolder = path !== undefined && files.isFolder(path);
    if (path !== undefined) read = readSource(isFolder ? folderAt(path, files) : zipAt(path, files));
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    read = { items: [], problems: [{ severity: 'error', message: error.message, hint: error.hint, path: ['source'] }] };
  }
  const { items, productVersion, problems } = read;
  const byKey = <T>(value: (item: Item) => T): Record<string, T> =>
    Object.fromEntries(items.map((item) => [item.key, value(item)]));
  const attachment: Attachment = {
    source: path,
    onConflict,
    productVersion,
    texts: byKey((item) => item.text),
    paths: isFolder ? byKey((item) => `${path}/${item.path}`) : {},
    dependencies: byKey((item) => item.dependencies),
  };
  const contents = [...new Set([...(rest.contents ?? []).map(parseKey), ...items.map((item) => item.key)])].sort();
  return {
    spec: { ...rest, contents, items: byKey((item) => canonicalText(item.key, item.body)) },
    attachment,
    sources: path === undefined ? [] : [path],
    problems: [...problems, ...items.flatMap(secretWarning)],
  };
}

/** Two packages may hold one item, but each would undo the other's version of it. */
export function checkTogether(packages: readonly Declared<Spec>[]): (Problem & { readonly object: Declared<Spec> })[] {
  const holders = new Map<string, Declared<Spec>>();
  return packages
    .filter(({ absent }) => !absent)
    .flatMap((object) =>
      Object.entries(object.spec.items ?? {}).flatMap(([key, text]) => {
        const first = holders.get(key) ?? object;
        holders.set(key, first);
        if (first.spec.items?.[key] === text) return [];
        const message = `${quote(key)} is also in the source of ContentPackage/${first.name}, with different content.`;
        const hint = 'Make the two copies equal, or keep one and name it under `contents` in the other package.';
        return [{ severity: 'error' as const, message, hint, path: ['source'], object }];
      }),
    );
}

function folderAt(folder: string, files: ProjectFiles): SourceFiles {
  let total = 0;
  const read = (path: string): Uint8Array => {
    if (total > LIMITS.unpackedZipBytes) {
      const message = `${folder} holds more than ${megabytes(LIMITS.unpackedZipBytes)} of content.`;
      throw new VraformError('invalid', message, { hint: 'Split it into several packages.' });
    }
    const bytes = files.read(`${folder}/${path}`, LIMITS.contentFileBytes);
    total += bytes.length;
    return bytes;
  };
  return { name: folder, paths: files.list(folder).filter((path) => !path.split('/').some(isClutter)), read };
}

function zipAt(path: string, files: ProjectFiles): SourceFiles {
  const bytes = files.read(path, LIMITS.unpackedZipBytes);
  if (/\.zip$/i.test(path)) return zipFiles(path, unzip(bytes, path));
  throw new VraformError('invalid', `${path} is neither a folder nor a .zip.`, {
    hint: 'Point `source` to the folder that holds the type folders, such as composite-blueprint.',
  });
}

function secretWarning({ secretAt }: Item): Problem[] {
  if (!secretAt) return [];
  const message = 'This secure value is written out, so it is in the repository and in every saved plan.';
  return [{ severity: 'warning', message, hint: 'Leave it blank, and set it in the console.', location: secretAt }];
}
