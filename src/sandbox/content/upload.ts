import busboy from 'busboy';
import { unzipSync } from 'fflate';
import { parse } from 'yaml';
import { invalid } from '../http/errors.js';
import { type Fields, fieldsOf, isFields, listOf, textOf, textsOf } from '../http/input.js';
import type { Call } from '../http/router.js';

/** One item on its way in. */
export interface Incoming {
  readonly contentTypeId: string;
  readonly contentId: string;
  readonly document: Fields;
  /** The locators that metadata.yaml lists as its dependencies. */
  readonly declared: readonly string[];
  /** Why the document could not be read. */
  readonly error?: string;
}

export interface Upload {
  readonly items: readonly Incoming[];
  /** The parts other than the file. */
  readonly form: ReadonlyMap<string, string>;
}

/** Reads the zip in the multipart part `file`. Only what metadata.yaml lists is seen. */
export async function readUpload(call: Call): Promise<Upload> {
  const { file, form } = await readParts(call).catch((error: unknown) => {
    throw invalid(`The body is not a multipart form: ${error}`);
  });
  if (!file) throw invalid('The form has no file part named file.');
  const entries = unzip(file);
  const metadata = readDocument(entries['metadata.yaml']);
  if (typeof metadata === 'string') throw invalid(`The package's metadata.yaml is unusable. ${metadata}`);
  const items = listOf(metadata.data).map((entry) => {
    const locator = textOf(fieldsOf(entry).locator) ?? '';
    const [, typeId = '', fileName = locator] = /^([^/]+)\/(.+)\.yaml$/.exec(locator) ?? [];
    return { ...readItem(typeId, fileName, entries[locator]), declared: textsOf(fieldsOf(entry).dependencies) };
  });
  if (items.length === 0) throw invalid('The package lists no content.');
  return { items, form };
}

/** The id in the document decides which item this is; `fileName` only names one that has none. */
export function readItem(contentTypeId: string, fileName: string, bytes: Uint8Array | undefined): Incoming {
  const item = { contentTypeId, contentId: fileName, document: {}, declared: [] };
  const document = readDocument(bytes);
  if (typeof document === 'string') return { ...item, error: document };
  const contentId = textOf(isFields(document.id) ? document.id.id : document.id);
  return contentId ? { ...item, contentId, document } : { ...item, error: 'The document has no id.' };
}

/** The document, or what is wrong with it. */
function readDocument(bytes: Uint8Array | undefined): Fields | string {
  if (!bytes) return 'The file is not in the package.';
  try {
    const document: unknown = parse(new TextDecoder().decode(bytes), { merge: true, logLevel: 'error' });
    return isFields(document) ? document : 'The document is not a mapping.';
  } catch (error) {
    return `The document is not YAML: ${String(error).split('\n')[0]}`;
  }
}

function unzip(file: Uint8Array): Record<string, Uint8Array> {
  try {
    return unzipSync(file);
  } catch (error) {
    throw invalid(`The file is not a zip: ${error}`);
  }
}

function readParts({ headers, bytes }: Call): Promise<{ file?: Buffer; form: Map<string, string> }> {
  return new Promise((resolve, reject) => {
    const form = new Map<string, string>();
    const chunks: Buffer[] = [];
    busboy({ headers })
      .on('field', (name, value) => form.set(name, value))
      .on('file', (name, stream) =>
        stream.on('error', reject).on('data', (chunk) => name === 'file' && chunks.push(chunk)),
      )
      .on('error', reject)
      .on('close', () => resolve({ file: chunks.length > 0 ? Buffer.concat(chunks) : undefined, form }))
      .end(bytes);
  });
}
