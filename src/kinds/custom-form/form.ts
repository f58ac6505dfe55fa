// A form is a file in the manifest, JSON on the appliance, and one canonical text in a comparison and a plan.
import { compareText, isRecord, type Json, type JsonObject } from '../../core/json.js';
import { normalText } from '../../core/text.js';
import { dig, entriesOf } from '../content-package/format/item.js';

/** The appliance gives a form as a JSON string that holds JSON, and some tools save it so. Undefined if it is no form. */
export function formIn(value: Json | undefined): JsonObject | undefined {
  if (typeof value !== 'string') return isRecord(value) ? value : undefined;
  try {
    return formIn(JSON.parse(value));
  } catch {
    return undefined;
  }
}

/**
 * Equal forms give equal texts, with one value to a line, so that a plan shows the lines that differ. Only the order of
 * keys is lost: unknown keys, nulls and empty objects stay. This text is also what is sent.
 */
export function canonicalForm(form: JsonObject): string {
  const sorted = (_key: string, value: Json): Json =>
    isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareText(a, b))) : value;
  const lines = JSON.stringify(form, sorted, 2).split('\n');
  return `${lines.map(withAccentsKept).join('\n')}\n`;
}

/** The normal form composes accents, which would change a value of a list. Written as an escape, it stays as it is. */
function withAccentsKept(line: string): string {
  if (normalText(line) === line) return line;
  return line.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The ids of the fields, in the layout and in the schema. A component's field has an id such as `web~cpu`. */
export function fieldIds(form: JsonObject): string[] {
  const itemsAt = (holder: Json, ...path: string[]): Json[] => {
    const list = dig(holder, ...path);
    return Array.isArray(list) ? list : [];
  };
  const shown = itemsAt(form, 'layout', 'pages')
    .flatMap((page) => itemsAt(page, 'sections'))
    .flatMap((section) => itemsAt(section, 'fields'))
    .map((field) => String(dig(field, 'id')));
  return [...new Set([...shown, ...entriesOf(form.schema).map(([id]) => id)])];
}

/** The ids of the password fields whose default is typed out, as opposed to bound or computed by an action. */
export function fieldsWithSecret(form: JsonObject): string[] {
  return entriesOf(form.schema).flatMap(([id, field]) => {
    const value = dig(field, 'default');
    const isTypedOut = typeof value === 'number' || (typeof value === 'string' && value !== '');
    return isTypedOut && /^secure_?string$/i.test(String(dig(field, 'type', 'dataType'))) ? id : [];
  });
}
