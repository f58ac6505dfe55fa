import { isMap, isScalar, isSeq, type Node } from 'yaml';
import { decodeText } from '../../core/decode.js';
import type { Diagnostic } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { Doubt } from '../../core/surroundings.js';
import { nearestHint, quote } from '../../core/text.js';
import { keyText, offsetOf, trailOf } from '../../core/yaml-nodes.js';
import type { Kind, ProjectFiles } from '../../kinds/kind.js';
import { API_VERSION } from '../schema/formats.js';
import { readObjects } from './for-each.js';
import type { Context, ObjectReading } from './object.js';
import { isEmpty, type ParsedDocument, SourceFile } from './source-file.js';

const MANIFEST_KEY = /^(apiVersion|kind|spec)$/i;
const MAY_BE_MANIFEST = /\b(apiVersion|kind|spec)\b["']?\s*:/i;
/** Not a path such as /opt/vraform/bin in a playbook. */
const NAMES_API_VERSION = /vraform\/v\d|apiVersion\W*vraform\//i;
/** Saved plans and reports can be large, and have `kind` all over. */
const OWN_OUTPUT = /^\s*\{\s*"formatVersion"\s*:/;
/** How YAML or JSON for any tool starts, once comments are gone: with a key, a list item, a bracket, or not at all. */
const STARTS_AS_DATA = /^\s*([[{]|-\s|[^\n]*?:(\s|$)|$)/;

/** Whatever the encoding, the words that matter are ASCII. */
export function roughText(bytes: Uint8Array): string {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  return text.replaceAll('\0', '').replace(/^[\x80-\xff]+/, '');
}

/** A file without a manifest is doubtful if it looks damaged: it may have held one. */
function doubtAbout(path: string, rough: string): Doubt | undefined {
  const doubt = (what: string): Doubt => ({
    message: `${path} ${what}. A manifest may have been lost there.`,
    hint: 'Restore it. If it is meant to be so, delete it, or leave it out with `manifests` in vraform.yaml.',
    onlySweeps: true,
  });
  // The shell empties plan.json before the run starts that is to write it.
  if (rough === '' && /\.json$/i.test(path))
    return {
      ...doubt('is empty'),
      hint: 'If the output of this run goes there, send it to a hidden file or out of the project. Otherwise restore the file, or delete it.',
    };
  if (rough.trim() === '') return doubt('is empty');
  if (OWN_OUTPUT.test(rough)) return /\.json$/i.test(path) ? undefined : doubt('holds a plan or a report');
  const start = rough
    .replace(/^\s*(#|%|---|\.\.\.).*$/gm, '')
    .trimStart()
    .slice(0, 1000);
  const isData = STARTS_AS_DATA.test(start) && !/^[^\n]*(?![\t\r\n])[^ -~\x80-\xff]/.test(start);
  return isData ? undefined : doubt('is not YAML: it may be cut off, encrypted, or a pointer such as Git LFS leaves');
}

/** The file, if it may hold a manifest. Otherwise a doubt if it looks damaged, and undefined if it is another tool's. */
export function openManifestFile(path: string, files: ProjectFiles): SourceFile | Doubt | undefined {
  const bytes = files.read(path, /\.json$/i.test(path) ? LIMITS.planFileBytes : LIMITS.manifestBytes);
  const rough = roughText(bytes);
  if (!MAY_BE_MANIFEST.test(rough) || OWN_OUTPUT.test(rough)) return doubtAbout(path, rough);
  return new SourceFile(
    path,
    decodeText(bytes.length > LIMITS.manifestBytes ? files.read(path, LIMITS.manifestBytes) : bytes),
  );
}

/** One reading per object. A file in which none looks like a manifest belongs to something else, and gives none. */
export function* readDocuments(kinds: readonly Kind[], context: Context): Generator<ObjectReading> {
  const { file } = context;
  let isOurs = false;
  const doubtful: Iterable<ObjectReading>[] = [];
  for (const document of file.documents()) {
    if (isEmpty(document)) continue;
    const { root, fault } = document;
    isOurs ||= fault !== undefined || looksLikeManifest(root);
    doubtful.push(fault ? failed(fault) : readDocument(kinds, document, context));
    if (isOurs) for (const readings of doubtful.splice(0)) yield* readings;
  }
}

/** Generous, because a manifest that is passed over could become a delete. */
function looksLikeManifest(root: Node | null): boolean {
  if (isMap(root)) return root.items.some(({ key }) => MANIFEST_KEY.test(keyText(key)));
  return (isSeq(root) || isScalar(root)) && NAMES_API_VERSION.test(String(root));
}

function readDocument(kinds: readonly Kind[], document: ParsedDocument, context: Context): Iterable<ObjectReading> {
  const { root, base } = document;
  const refuse = (field: string, message: string, hint: string): ObjectReading[] =>
    failed({ severity: 'error', message, hint, location: context.file.locate(base + offsetOf(root, [field])) });
  if (!isMap(root)) {
    const hint = 'Write one manifest after another with a line of --- between them, and a space after each colon.';
    return refuse('', `A manifest is a mapping, and this is ${isSeq(root) ? 'a list' : 'text'}.`, hint);
  }
  const textAt = (field: string): string | undefined => {
    const node = trailOf(root, [field])[0]?.node;
    return isScalar(node) && node.source ? node.source : undefined;
  };
  const [apiVersion, name] = [textAt('apiVersion'), textAt('kind')];
  const kind = kinds.find((each) => each.name.toLowerCase() === name?.toLowerCase());
  if (apiVersion !== undefined && apiVersion.toLowerCase() !== API_VERSION) {
    const hint = apiVersion.startsWith('vraform/')
      ? `Write ${API_VERSION}, or upgrade vraform.`
      : `Write ${API_VERSION}. If the file is for another tool, leave it out with \`manifests\` in vraform.yaml.`;
    return refuse('apiVersion', `The apiVersion ${quote(apiVersion)} is not one that this vraform reads.`, hint);
  }
  if (kind) return readObjects(kind, document, context);
  const names = kinds.map((each) => each.name);
  if (name !== undefined) return refuse('kind', `${quote(name)} is not a kind.`, nearestHint(name, names));
  return refuse(
    'kind',
    'The field kind is missing.',
    `Every document in a file of manifests is one of ${names.join(', ')}.`,
  );
}

function failed(diagnostic: Diagnostic): ObjectReading[] {
  return [{ sources: [], diagnostics: [diagnostic] }];
}
