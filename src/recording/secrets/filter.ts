import { gunzipSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { isRecord, type Json } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import { MASK, Redactor } from '../../core/redactor.js';
import { editSharedYaml } from '../../core/yaml-edit.js';
import { dig, parseContent } from '../../kinds/content-package/format/item.js';
import { unzip } from '../../kinds/content-package/format/zip.js';
import { MARKER } from '../../vra/marker.js';
import { Needles, SHORTEST_SOUGHT } from './needles.js';
import { type Leaf, leavesOf, SECRET_WORDS, secureInputsOf } from './places.js';

const PRIVATE_KEY = /-----BEGIN [A-Z0-9 ]*PRIVATE KEY-----[\s\S]*?(-----END [A-Z0-9 ]*PRIVATE KEY-----|$)/g;
const STARTS_AS_JSON = /^\s*[{[]/;
const STARTS_AS_MARKUP = /^\s*</;
/** A zip or a gzip, in base64. */
const PACKED_TEXT = /(^|["'\s])(UEsDB|H4sI)[\w+/]{16}/;
/** JSON may spell any character as an escape, which a search of its text would miss. */
const JSON_ESCAPE = /\\[u/]/;
const DEEPEST_PACKING = 4;

/**
 * The one rule for what a trace or a snapshot may hold. A value is a secret if the run knows it as one, such as its
 * password and tokens, or if any document names or flags it as one. It is then masked wherever it stands.
 *
 * A secret that one answer flags may stand unflagged in an earlier one, so `learn` sees all bodies first.
 */
export class SecretFilter {
  /** Whether one of the run's own secrets was found in an id or a name. */
  maskedAName = false;
  readonly #own = new Needles();
  /** These are not sought in ids and names: an encrypted "production" must not hide the reservation "production-1". */
  readonly #learnt = new Needles();
  readonly #short = new Redactor();
  readonly #secureInputs = new Set<string>();

  constructor({ secrets, secretsForFiles }: Pick<Redactor, 'secrets' | 'secretsForFiles'>) {
    for (const secret of secrets) this.#add(secret, this.#own);
    for (const secret of secretsForFiles) this.#add(secret, this.#learnt);
  }

  #add(secret: string, needles: Needles): void {
    if (secret.length < SHORTEST_SOUGHT) this.#short.add(secret);
    else needles.add(secret);
  }

  learn(bodies: readonly Buffer[]): void {
    // Content comes first, since it tells which inputs of a request are secure.
    const isJson = (bytes: Buffer): boolean => STARTS_AS_JSON.test(bytes.toString('latin1', 0, 100));
    for (const bytes of [...bodies.filter((each) => !isJson(each)), ...bodies.filter(isJson)])
      this.#learnFrom(bytes, 0);
  }

  /** For an address, a header or an error message. */
  text(text: string): string {
    return this.#learnt.maskIn(this.#own.maskIn(text)).replace(PRIVATE_KEY, MASK);
  }

  /** For an address, which names objects. */
  name(text: string): string {
    return this.#own.maskIn(text);
  }

  /** For the text of an error, in which even a short secret is sought. */
  error(text: string): string {
    return this.#short.redact(this.text(text));
  }

  /**
   * The body without its secrets. It is undefined if it is too damaged to tell where they are. `hidesInputs` masks every
   * custom input, for a run that cannot know which of them were secret.
   */
  body(bytes: Buffer, { isError = false, hidesInputs = false, depth = 0 } = {}): Buffer | undefined {
    try {
      if (depth > DEEPEST_PACKING) return undefined;
      if (isZip(bytes)) return this.#zip(bytes, depth + 1);
      if (isGzip(bytes)) {
        const inner = this.body(gunzip(bytes), { isError, hidesInputs, depth: depth + 1 });
        return inner && gzipSync(inner);
      }
      const encoding = encodingOf(bytes);
      const text = bytes.toString(encoding);
      const clean = encoding === 'latin1' ? this.text(text) : this.#document(text, isError, depth, hidesInputs);
      return clean === text ? bytes : clean === undefined ? undefined : Buffer.from(clean, encoding);
    } catch {
      return undefined;
    }
  }

  #learnFrom(bytes: Buffer, depth: number): void {
    try {
      if (depth > DEEPEST_PACKING) return;
      if (isZip(bytes)) for (const file of unzip(bytes, 'It').values()) this.#learnFrom(Buffer.from(file), depth + 1);
      else if (isGzip(bytes)) this.#learnFrom(gunzip(bytes), depth + 1);
      else this.#learnFromText(bytes.toString(encodingOf(bytes)));
    } catch {
      // What cannot be read teaches nothing, and `body` leaves it out.
    }
  }

  #learnFromText(text: string): void {
    if (!this.#namesASecret(text)) return;
    const isJson = STARTS_AS_JSON.test(text);
    const body: Json = isJson ? JSON.parse(text) : parseContent(text).body;
    if (!isJson) for (const name of secureInputsOf(body)) this.#secureInputs.add(name);
    for (const { value, secretBy } of leavesOf(body, text, this.#secureInputs))
      if (secretBy) this.#learnt.add(String(value));
  }

  #isSecret(text: string): boolean {
    return this.#short.secrets.has(text) || this.text(text) === MASK;
  }

  #namesASecret(text: string): boolean {
    return SECRET_WORDS.test(text) || [...this.#secureInputs].some((name) => text.includes(name));
  }

  #zip(bytes: Buffer, depth: number): Buffer {
    const files = [...unzip(bytes, 'It')].flatMap(([path, file]) => {
      const clean = this.body(Buffer.from(file), { depth });
      return clean ? [[this.name(path), clean] as const] : [];
    });
    // It is packed anew even if nothing was masked, which drops its comments and the entries that were not looked at.
    return Buffer.from(zipSync(Object.fromEntries(files)));
  }

  #document(text: string, isError: boolean, depth: number, hidesInputs = false): string | undefined {
    const asText = isError ? this.error(text) : this.text(text);
    const mayHoldMore =
      hidesInputs ||
      this.#namesASecret(text) ||
      JSON_ESCAPE.test(text) ||
      PACKED_TEXT.test(text) ||
      this.#short.redact(text) !== text;
    if (STARTS_AS_MARKUP.test(text) || (asText === text && !mayHoldMore)) return asText;
    const isJson = STARTS_AS_JSON.test(text);
    const body = isJson ? parsedJson(text) : parseContent(text).body;
    if (body === null || body === undefined)
      return this.#namesASecret(text) || (hidesInputs && isJson) ? undefined : asText;
    if (typeof body !== 'object') return asText;
    const edits = leavesOf(body, text, this.#secureInputs).flatMap((leaf) => {
      if (hidesInputs && leaf.isCustomInput && leaf.value !== '') return [{ path: leaf.path, value: MASK }];
      // An export has blanks for its secure values, and so they are compared and imported as such.
      const value = leaf.secretBy === 'flag' && !isJson ? '' : this.#leaf(leaf, isError, depth);
      return value === leaf.value ? [] : [{ path: leaf.path, value }];
    });
    if (!isJson) {
      const edited = edits.reduce((yaml, { path, value }) => editSharedYaml(yaml, path, value), text);
      return edited.replace(/(?<=^|\s)#.*/g, (comment) => this.text(comment));
    }
    for (const { path, value } of edits) {
      const holder = dig(body, ...path.slice(0, -1));
      if (isRecord(holder) || Array.isArray(holder)) Reflect.set(holder, path.at(-1) ?? '', value);
    }
    return edits.length > 0 ? JSON.stringify(body) : text;
  }

  #leaf({ value, secretBy, isName, isInput, isCustomInput }: Leaf, isError: boolean, depth: number): string | number {
    if (secretBy) return MASK;
    if (typeof value === 'number') return isCustomInput && this.#isSecret(String(value)) ? MASK : value;
    if (isError) return this.error(value);
    if (isName) {
      const name = this.name(value);
      this.maskedAName ||= name !== value;
      return name;
    }
    if (isInput && value !== '' && this.#short.secrets.has(value)) return MASK;
    // A deployment's name stands in its description. A secret input "wordpress" must not hide "wordpress-1".
    const marker = MARKER.exec(value)?.[0];
    if (marker) return this.name(marker) + this.text(value.slice(marker.length));
    // A document within a text, as a custom form is.
    if (PACKED_TEXT.exec(value)?.index === 0)
      return this.body(Buffer.from(value, 'base64'), { depth: depth + 1 })?.toString('base64') ?? MASK;
    const isDocument = STARTS_AS_JSON.test(value) && parsedJson(value) !== undefined;
    return isDocument ? (this.#document(value, false, depth + 1) ?? MASK) : this.text(value);
  }
}

function parsedJson(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isZip(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04';
}

function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

function gunzip(bytes: Buffer): Buffer {
  return gunzipSync(bytes, { maxOutputLength: LIMITS.unpackedZipBytes });
}

/** `latin1` stands for what is no text, such as an image. Windows programs write UTF-16, with a mark at its start. */
function encodingOf(bytes: Buffer): 'utf8' | 'utf16le' | 'latin1' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf16le';
  return bytes.subarray(0, 1000).includes(0) ? 'latin1' : 'utf8';
}
