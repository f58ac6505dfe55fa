import { strToU8, zipSync } from 'fflate';
import { stringify } from 'yaml';
import { invalid } from '../http/errors.js';
import { type Fields, fieldsOf, isFields } from '../http/input.js';
import type { Query } from '../http/router.js';
import { now, opaque } from '../stamps.js';
import { exportedForm } from './exported-form.js';
import { BLUEPRINT, type ContentItem, type Library, locatorOf } from './item.js';

export type Conceal = (secret: string) => string;

const FORMATS = new Map<string, Conceal>([
  ['BLANKOUT', () => ''],
  ['ENCRYPT', (secret) => secret && opaque(secret)],
  ['DECRYPT', (secret) => secret],
]);

export function secureValueFormat({ secureValueFormat: name = 'BLANKOUT' }: Query): Conceal {
  const conceal = FORMATS.get(name);
  if (!conceal) throw invalid(`There is no secure value format ${name}.`);
  return conceal;
}

export function exportItem(item: ContentItem, library: Library, conceal: Conceal): string {
  return toYaml(concealSecrets(exportedForm(item, library), conceal), item.contentTypeId !== BLUEPRINT);
}

/** `items` must hold their dependencies too. */
export function exportZip(
  header: { name: string; productVersion: string },
  items: readonly ContentItem[],
  library: Library,
  conceal: Conceal,
): Uint8Array {
  const locators = new Map(items.map((item) => [item.id, locatorOf(item)]));
  const data = items.map((item) => {
    const dependencies = item.dependencies.flatMap((id) => locators.get(id) ?? []);
    return {
      locator: locatorOf(item),
      name: item.name,
      description: item.description ?? undefined,
      dependencies: dependencies.length > 0 ? dependencies : undefined,
    };
  });
  return zipSync({
    ...Object.fromEntries(items.map((item) => [locatorOf(item), strToU8(exportItem(item, library, conceal))])),
    'metadata.yaml': strToU8(toYaml({ ...header, data, exportTime: now() }, true)),
  });
}

/** Blueprints are exported with plain scalars, everything else with double quotes. */
function toYaml(document: unknown, quoted: boolean): string {
  return stringify(document, {
    indentSeq: false,
    lineWidth: 0,
    aliasDuplicateObjects: false,
    // The library's block and folded styles change a line that holds only spaces.
    blockQuote: false,
    doubleQuotedAsJSON: true,
    defaultKeyType: 'PLAIN',
    ...(quoted ? { defaultStringType: 'QUOTE_DOUBLE' } : { singleQuote: true }),
  });
}

/** `secret` says that this value lies within the default of an encrypted property. */
function concealSecrets(value: unknown, conceal: Conceal, secret = false): unknown {
  if (Array.isArray(value)) return value.map((item) => concealSecrets(item, conceal, secret));
  if (!isFields(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => {
    const isScalar = inner !== null && typeof inner !== 'object';
    if (isScalar) return [key, holdsSecret(value, key, secret) ? conceal(String(inner)) : inner];
    const isEncrypted = fieldsOf(fieldsOf(value.encrypted).value).value === true;
    return [key, concealSecrets(inner, conceal, secret || (key === 'defaultValue' && isEncrypted))];
  });
  return Object.fromEntries(entries);
}

function holdsSecret(owner: Fields, key: string, secret: boolean): boolean {
  if (key === 'value') return secret || owner.type === 'secureString';
  // A link to another component's field is no secret, whatever that field holds.
  return owner.secured === true && (key === 'default' || key === 'fixed') && !String(owner[key]).startsWith('${');
}
