import { decodeText } from '../../../core/decode.js';
import { type SourceLocation, VraformError } from '../../../core/errors.js';
import { isRecord, type Json, type JsonObject } from '../../../core/json.js';
import { LIMITS, megabytes } from '../../../core/limits.js';
import type { Declared } from '../../../core/project.js';
import { nearestHint, normalText, quote, someOf } from '../../../core/text.js';
import { type DataPath, LONGEST_EXCERPT, unquotedVariableHint } from '../../../core/yaml-nodes.js';
import type { Attached, ManifestContext, Problem, ProjectFiles } from '../../kind.js';
import { canonicalText } from '../compare/equivalence.js';
import {
  BLUEPRINT,
  type ContentDocument,
  contentKey,
  dig,
  idIn,
  isStandardType,
  parseContent,
  parseKey,
  textsIn,
  typeOf,
} from '../format/item.js';
import { secretsIn } from '../format/secure-values.js';
import { isClutter, unzip } from '../format/zip.js';
import type { Attachment, NamedObject, Spec } from '../schema.js';
import { checkBlueprint, type Finding } from './blueprint-checks.js';
import { buildToolsFile } from './build-tools.js';
import { dependenciesOf } from './dependencies.js';
import { objectsNamedIn } from './mentions.js';
import { substitute } from './variables.js';

export interface Item {
  readonly key: string;
  /** Below the folder, or in the zip. */
  readonly path: string;
  readonly text: string;
  /** `text` before its variables were replaced. */
  readonly written: string;
  readonly body: JsonObject;
  readonly dependencies: string[];
  readonly named: NamedObject[];
  /** Where the first secure value that is not blank stands. */
  readonly secretAt?: SourceLocation;
}

export interface Source {
  readonly items: readonly Item[];
  readonly productVersion?: string;
  readonly problems: readonly Problem[];
}

/** A folder or a zip. */
export interface SourceFiles {
  /** As messages name it. */
  readonly name: string;
  readonly paths: readonly string[];
  read(path: string): Uint8Array;
  /** For a source with variables. */
  readonly expand?: ManifestContext['expand'];
  readonly isGenerated?: boolean;
}

interface File extends ContentDocument {
  readonly text: string;
  readonly written: string;
  locate(offset: number): SourceLocation;
}

const YAML_FILE = /\.ya?ml$/i;
const METADATA = /^metadata\.ya?ml$/i;
const MAY_HOLD_SECRET = /secure|encrypt|passw/i;
const LAYOUT = 'Content is laid out as <type>/<name>.yaml, such as composite-blueprint/web.yaml.';

/** Reads `source`, and gives the spec as it is compared. */
export function attach(spec: Spec, files: ProjectFiles, manifest: ManifestContext): Attached<Spec> {
  const { source, onConflict = 'overwrite', substitute: hasVariables, ...rest } = spec;
  const expand = hasVariables ? manifest.expand : undefined;
  let path: string | undefined;
  let isFolder = false;
  let read: Source = { items: [], problems: [] };
  try {
    path = source === undefined ? undefined : files.resolve(source);
    isFolder = path !== undefined && files.isFolder(path);
    if (path !== undefined)
      read = readSource({ ...(isFolder ? folderAt : zipAt)(path, files), expand, isGenerated: manifest.isGenerated });
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    read = { items: [], problems: [{ severity: 'error', message: error.message, hint: error.hint, path: ['source'] }] };
  }
  const { items, productVersion, problems } = read;
  const byKey = <T>(value: (item: Item) => T): Record<string, T> =>
    Object.fromEntries(items.map((item) => [item.key, value(item)]));
  const ignored = manifest.ignore.flatMap(([field, ...inside]) => (field === 'items' ? [inside] : []));
  const attachment: Attachment = {
    source: path,
    onConflict,
    productVersion,
    texts: byKey((item) => item.text),
    written:
      expand &&
      Object.fromEntries(items.flatMap(({ key, text, written }) => (text === written ? [] : [[key, written]]))),
    paths: isFolder ? byKey((item) => `${path}/${item.path}`) : {},
    dependencies: byKey((item) => item.dependencies),
    named: byKey((item) => item.named),
    ignored: ignored.filter((inside) => inside.length > 1),
  };
  const contents = [...new Set([...(rest.contents ?? []).map(parseKey), ...items.map((item) => item.key)])].sort();
  return {
    spec: { ...rest, contents, items: byKey((item) => canonicalText(item.key, item.body)) },
    attachment,
    sources: path === undefined ? [] : [path],
    problems: [...problems, ...items.flatMap(secretWarning), ...ignored.flatMap(([key]) => unknownItem(key, items))],
  };
}

/** Two packages may hold one item only if their copies are equal, or each import would overwrite the other. */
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
  // Build Tools names its zips .vra, so the first bytes decide too.
  if (/\.zip$/i.test(path) || String.fromCharCode(...bytes.subarray(0, 4)) === 'PK\x03\x04')
    return zipFiles(path, unzip(bytes, path));
  throw new VraformError('invalid', `${path} is neither a folder nor a zip.`, {
    hint: 'Point `source` to the folder that holds the type folders, such as composite-blueprint.',
  });
}

function unknownItem(key: string | undefined, items: readonly Item[]): Problem[] {
  const keys = items.map((item) => item.key);
  if (key === undefined || key === '*' || keys.length === 0 || keys.includes(key)) return [];
  const message = `metadata.ignore names the item ${quote(key)}, which is not in the source.`;
  const hint = `${nearestHint(key, keys)} Write it in brackets: source[${keys[0]}].`;
  return [{ severity: 'warning', message, hint, path: ['source'] }];
}

function secretWarning({ secretAt }: Item): Problem[] {
  if (!secretAt) return [];
  const message = 'This secure value is written out, so it is in the repository and in every saved plan.';
  return [{ severity: 'warning', message, hint: 'Leave it blank, and set it in the console.', location: secretAt }];
}

/** Beside a `forEach`, it is easy to expect that `${each...}` works in the source too. */
function entryWarning({ written, locate }: File): Problem[] {
  const before = /^[^#\n]*?(?=\$\{each\.)/m.exec(written);
  if (!before) return [];
  const message = '${each...} is not filled in inside a content source, so the appliance gets it as text.';
  const hint = 'Write the value out, and give each entry a source of its own: `source: content/${each.team.name}`.';
  return [{ severity: 'warning', message, hint, location: locate(before.index + before[0].length) }];
}

export function zipFiles(name: string, entries: ReadonlyMap<string, Uint8Array>): SourceFiles {
  return { name, paths: [...entries.keys()], read: (path) => entries.get(path) ?? new Uint8Array() };
}

/** Finds the items among files laid out like an export, and checks them. */
export function readSource(files: SourceFiles): Source {
  const root = wrapperOf(files.paths.filter((path) => YAML_FILE.test(path)));
  const items = new Map<string, Item>();
  const problems: Problem[] = [];
  let metadata: Json = null;
  for (const path of files.paths) {
    const inner = path.startsWith(root) ? path.slice(root.length) : '';
    const [folder = '', ...below] = inner.split('/');
    const start = { file: `${files.name}/${path}`, line: 1, column: 1 };
    const stray = (why: string, hint = LAYOUT): void => {
      problems.push({ severity: 'warning', message: `This file is left out: ${why}.`, hint, location: start });
    };
    if (!YAML_FILE.test(path)) {
      const { why = 'it is not YAML', hint } = buildToolsFile(path) ?? {};
      stray(why, hint);
      continue;
    }
    const isMetadata = METADATA.test(inner);
    const mustBeContent = below.length === 1 && isStandardType(folder);
    const file = open(files, path, start, problems);
    const id = idIn(file?.body);
    if (!file) continue;
    if (String(dig(file.body, 'apiVersion')).startsWith('vraform/')) {
      const message = 'This manifest lies inside a content source, where it would not be read.';
      problems.push({ severity: 'error', message, hint: 'Give the content a folder of its own.', location: start });
    } else if (isMetadata) metadata = file.body;
    else if (below.length !== 1) stray('it is not directly in a type folder');
    else if (id !== undefined && isRecord(file.body)) {
      const key = contentKey(folder, id);
      problems.push(...checkItem(key, file, file.body, items.get(key)));
      if (files.isGenerated) problems.push(...entryWarning(file));
      const [secret] = secretsIn(file.body);
      const secretAt = secret && file.locate(file.offsetOf(secret.path));
      const { text, written, body } = file;
      const place = (at: DataPath): NamedObject['location'] => {
        const { excerpt, ...location } = file.locate(file.offsetOf(at));
        return location;
      };
      const named = typeOf(key) === BLUEPRINT ? objectsNamedIn(body, place) : [];
      items.set(key, { key, path, text, written, body, dependencies: dependenciesOf(key, body), named, secretAt });
    } else if (mustBeContent) {
      const hint = 'Give it the id under which the appliance is to know it.';
      problems.push({ severity: 'error', message: 'This item has no `id`.', hint, location: start });
    } else stray('it has no `id`');
  }
  addListedDependencies([...items.values()], root, metadata);
  const deeper = items.size === 0 ? contentFolders(files, root) : [];
  if (deeper.length > 0) {
    // A Build Tools project keeps its content in src/main/resources. What is wrong with its other files is no help.
    const message = `${files.name} holds its content further down, in ${someOf(deeper)}.`;
    const hint = 'Point `source` to that folder, or zip only what is in it.';
    return { items: [], problems: [{ severity: 'error', message, hint, path: ['source'] }] };
  }
  if (items.size === 0 && !problems.some(({ severity }) => severity === 'error')) {
    problems.push({ severity: 'error', message: `${files.name} holds no content.`, hint: LAYOUT, path: ['source'] });
  }
  const version = dig(metadata, 'productVersion');
  return { items: [...items.values()], productVersion: typeof version === 'string' ? version : undefined, problems };
}

/** The folders around the content, which zipping a folder adds: `web/` in `web/composite-blueprint/a.yaml`. */
function wrapperOf(paths: readonly string[]): string {
  const [folder = ''] = paths[0]?.split('/') ?? [];
  const prefix = `${folder}/`;
  const inner = paths.map((path) => path.slice(prefix.length));
  const wraps = paths.every((path) => path.startsWith(prefix)) && inner.some((path) => path.includes('/'));
  return wraps && !isStandardType(folder) ? prefix + wrapperOf(inner) : '';
}

/** The folders below `root` that hold type folders. Maven's `target` holds only copies. */
function contentFolders({ name, paths }: SourceFiles, root: string): string[] {
  const folders = paths.flatMap((path) => {
    const [, folder = '', type = ''] = /^(.+\/)([^/]+)\/[^/]+\.ya?ml$/i.exec(path) ?? [];
    const isContent = folder !== root && isStandardType(type) && !folder.startsWith(`${root}target/`);
    return isContent ? [`${name}/${folder.slice(0, -1)}`] : [];
  });
  return [...new Set(folders)];
}

function open(files: SourceFiles, path: string, start: SourceLocation, problems: Problem[]): File | undefined {
  let text: string;
  try {
    text = decodeText(files.read(path));
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    problems.push({ severity: 'error', message: error.message, hint: error.hint, location: start });
    return undefined;
  }
  const document = parseContent(text);
  const locate = (offset: number): SourceLocation => {
    const lines = text.slice(0, offset).split('\n');
    const column = (lines.at(-1)?.length ?? 0) + 1;
    const [line = ''] = text.slice(offset - column + 1).split('\n', 1);
    const excerpt = line.length > LONGEST_EXCERPT || MAY_HOLD_SECRET.test(text) ? undefined : line;
    return { file: start.file, line: lines.length, column, excerpt };
  };
  const report = ({ message, hint }: Pick<Problem, 'message' | 'hint'>, offset: number): undefined => {
    problems.push({ severity: 'error', message, hint, location: locate(offset) });
  };
  if (document.fault) {
    const { message, offset } = document.fault;
    const line = text.slice(text.lastIndexOf('\n', offset) + 1).split('\n', 1)[0] ?? '';
    return report({ message, hint: unquotedVariableHint(line) }, offset);
  }
  if (!files.expand || !text.includes('${var.')) return { ...document, text, written: text, locate };
  const substituted = substitute(text, files.expand);
  for (const { error, offset } of substituted.failures) report(error, offset);
  if (substituted.failures.length > 0) return undefined;
  const { body, fault } = parseContent(substituted.text);
  // Places are still those in the file as it is written.
  return fault ? report(fault, 0) : { ...document, body, text: substituted.text, written: text, locate };
}

function checkItem(key: string, file: File, body: JsonObject, twin: Item | undefined): Problem[] {
  const findings: Finding[] = typeOf(key) === BLUEPRINT ? checkBlueprint(body) : [];
  if (twin) {
    const message = `${quote(key)} is also in ${twin.path}.`;
    findings.push({ severity: 'error', at: ['id'], message, hint: 'Give each item an id of its own.' });
  }
  if (body.status === 'DRAFT') {
    const message = 'The appliance neither imports nor exports drafts.';
    findings.push({ severity: 'warning', at: ['status'], message, hint: 'Set it to PUBLISHED.' });
  }
  return findings.map(({ at, ...finding }) => ({ ...finding, location: file.locate(file.offsetOf(at)) }));
}

function addListedDependencies(items: readonly Item[], root: string, metadata: Json): void {
  const byLocator = new Map(items.map((item) => [normalText(item.path.slice(root.length)), item]));
  const keyAt = (locator: string): string => {
    const [type = '', ...name] = locator.split('/');
    return byLocator.get(locator)?.key ?? contentKey(type, name.join('/').replace(YAML_FILE, ''));
  };
  const byKey = new Map(items.map((item) => [item.key, item]));
  const entries = dig(metadata, 'data');
  for (const entry of Array.isArray(entries) ? entries : []) {
    const known = byKey.get(keyAt(String(dig(entry, 'locator'))))?.dependencies;
    known?.push(
      ...textsIn(dig(entry, 'dependencies'))
        .map(keyAt)
        .filter((key) => !known.includes(key)),
    );
  }
}
