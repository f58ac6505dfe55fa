// A business group's `extensionData`: its three settings and its custom properties.
import type { FieldChange } from '../../core/plan.js';
import { normalText, quote } from '../../core/text.js';
import {
  type Complex,
  type Entry,
  entriesOf,
  findEntry,
  type Literal,
  type LiteralMap,
  plainValue,
  textLiteral,
  withEntry,
} from '../../vra/literals.js';
import type { Loss } from '../kind.js';
import { consoleSetting } from '../losses.js';

type Group = { readonly extensionData?: LiteralMap | null };

export const EMAILS = 'iaas-manager-emails';
export const PREFIX = 'iaas-machine-prefix';
export const CONTAINER = 'iaas-ad-container';
const PROPERTY_CLASS = 'iaas-custom-property';
const PROMPTED = 'prompt-user';

export function textOf(entries: readonly Entry[], key: string): string | undefined {
  const value = plainValue(findEntry(entries, [key])?.value);
  return value === undefined || value === null ? undefined : String(value);
}

function isPlainProperty(value: Literal | null | undefined): value is Complex {
  return value?.type === 'complex' && value.classId === PROPERTY_CLASS && !hasFlag(value, 'encrypted');
}

/** A property without a value counts only where it is declared, so a manifest that leaves it out does not remove it. */
export function propertiesOf(group: Group, declared: Readonly<Record<string, string>> = {}): Record<string, string> {
  const properties = entriesOf(group.extensionData).flatMap(({ key, value }) => {
    const text = isPlainProperty(value) ? (textOf(entriesOf(value.values), 'value') ?? '') : undefined;
    return text || (text === '' && Object.hasOwn(declared, normalText(key))) ? [[key, text]] : [];
  });
  return Object.fromEntries(properties);
}

export function withProperty(entries: readonly Entry[], key: string, value: string | undefined): Entry[] {
  if (value === undefined) return withEntry(entries, key, undefined);
  const off: Literal = { type: 'boolean', value: false };
  const old = findEntry(entries, [key])?.value;
  const flags = { entries: ['encrypted', PROMPTED].map((flag) => ({ key: flag, value: off })) };
  const base: Complex = isPlainProperty(old) ? old : { type: 'complex', classId: PROPERTY_CLASS, values: flags };
  const values = { entries: withEntry(entriesOf(base.values), 'value', textLiteral(value)) };
  return withEntry(entries, key, { ...base, values });
}

/** Every known client sends the managers' addresses, if only as empty text, so a server may count on the entry. */
export function withEmails(entries: readonly Entry[]): Entry[] {
  return findEntry(entries, [EMAILS])?.value ? [...entries] : withEntry(entries, EMAILS, textLiteral(''));
}

/** The entries, and the parts of entries, that no manifest holds. `properties` are those of the group's spec. */
export function consoleEntries(group: Group, properties: Readonly<Record<string, string>> = {}): Loss[] {
  return entriesOf(group.extensionData)
    .filter(({ key, value }) => value && plainValue(value) !== '' && ![EMAILS, PREFIX, CONTAINER].includes(key))
    .flatMap(({ key, value }) => {
      if (!isPlainProperty(value)) return describeEntry(key, value);
      if (!Object.hasOwn(properties, normalText(key))) return `the property ${key}, which has no value`;
      return hasFlag(value, PROMPTED) ? promptFor(key) : [];
    })
    .map(consoleSetting);
}

/** What changes to custom properties do beyond what the diff shows. */
export function propertyLosses(group: Group, changes: readonly FieldChange[]): Loss[] {
  return changes.flatMap(({ path, after }): Loss[] => {
    const [section, key = ''] = path;
    const entry = section === 'properties' && findEntry(entriesOf(group.extensionData), [key]);
    if (!entry) return [];
    if (isPlainProperty(entry.value))
      return after === undefined && hasFlag(entry.value, PROMPTED)
        ? [{ what: promptFor(key), irreversible: true }]
        : [];
    const message = `${quote(key)} is encrypted on the appliance, or is not a custom property, and would be overwritten.`;
    const refusal = { message, hint: 'Remove the line; the entry is kept.', path };
    return [{ what: describeEntry(key, entry.value), irreversible: true, refusal }];
  });
}

function hasFlag(value: Literal | null | undefined, flag: string): boolean {
  return value?.type === 'complex' && textOf(entriesOf(value.values), flag) === 'true';
}

function describeEntry(key: string, value: Literal | null | undefined): string {
  return hasFlag(value, 'encrypted') ? `the encrypted property ${key}` : `the setting ${key}`;
}

function promptFor(key: string): string {
  return `the prompt for the property ${key} in requests`;
}
