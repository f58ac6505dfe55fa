import { isRecord, type Json } from '../../core/json.js';
import { normalText } from '../../core/text.js';

export const BLUEPRINT = 'composite-blueprint';
export const SOFTWARE = 'software-component';

const PORTABLE_NAME = /^(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))\w[\w.-]{0,99}$/i;

/** Early releases say `asd-` where later ones say `xaas-`. One spelling lets a source serve both. */
export function contentType(spelling: string): string {
  return normalText(spelling).toLowerCase().replace(/^asd-/, 'xaas-');
}

export function isStandardType(type: string): boolean {
  return [BLUEPRINT, SOFTWARE, 'property-group', 'property-definition'].includes(type) || type.startsWith('xaas-');
}

/** An item's identity on any appliance: `<type>/<contentId>`. */
export function contentKey(typeSpelling: string, id: string): string {
  const type = contentType(typeSpelling);
  // The guide lists a software component with this prefix, and reports its import without.
  const prefix = type === SOFTWARE && !id.startsWith('Software.') ? 'Software.' : '';
  return `${type}/${prefix}${normalText(id)}`;
}

export function typeOf(key: string): string {
  return key.slice(0, key.indexOf('/'));
}

export function idOf(key: string): string {
  return key.slice(key.indexOf('/') + 1);
}

/** The key that a user means by `<type>/<contentId>`. */
export function parseKey(text: string): string {
  return contentKey(typeOf(text), idOf(text));
}

/** The `id` of an item's body, which XaaS content nests: `id: { id }`. */
export function idIn(body: Json | undefined): string | undefined {
  const id = isRecord(body) ? body.id : undefined;
  if (isRecord(id)) return idIn(id);
  return typeof id === 'string' && id !== '' ? id : undefined;
}

/** `<type>/<name>.yaml` for each key, valid on Windows and distinct on a case-insensitive disk. */
export function fileNames(keys: readonly string[]): Map<string, string> {
  const uses = new Map<string, number>();
  for (const key of keys) uses.set(key.toLowerCase(), (uses.get(key.toLowerCase()) ?? 0) + 1);
  const fileOf = (key: string): string => {
    const [type, id] = [typeOf(key), idOf(key)];
    const name = PORTABLE_NAME.test(id) && uses.get(key.toLowerCase()) === 1 ? id : plainName(id);
    return `${PORTABLE_NAME.test(type) ? type : plainName(type)}/${name}.yaml`;
  };
  return new Map(keys.map((key) => [key, fileOf(key)]));
}

function plainName(text: string): string {
  // Few names need this, and an import would cost every run the loading of all of node:crypto.
  const { createHash } = process.getBuiltinModule('node:crypto');
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 8);
  return `${text.replace(/\W+/g, '_').slice(0, 80)}-${digest}`;
}
