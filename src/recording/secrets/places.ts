// Where a document holds a secret, as its names and flags tell.
import { isRecord, type Json, type JsonObject } from '../../core/json.js';
import type { DataPath } from '../../core/yaml-nodes.js';
import { dig } from '../../kinds/content-package/format/item.js';
import { secureFields } from '../../kinds/content-package/format/secure-values.js';

/** A text or a number in a document. */
export interface Leaf {
  readonly path: DataPath;
  readonly value: string | number;
  /** `flag`: it is marked as secure or encrypted. `name`: its field is called `password`, or the like. */
  readonly secretBy: 'flag' | 'name' | undefined;
  /** It is an id or a name, by which objects are told apart. */
  readonly isName: boolean;
  /** It lies in the data of a request, a template or a machine, where nothing marks a secret. */
  readonly isInput: boolean;
  /** It is such an input, and a blueprint or a requester has named it, as opposed to vRA's own `cpu` or `MachineName`. */
  readonly isCustomInput: boolean;
}

const SECRET_NAME = /(passw(or)?d|pwd|passphrase|secret|token|(secret|private|access|api)[_. -]?key)$/i;
/** A document without any of these words has no secret that its names or flags tell. */
export const SECRET_WORDS = /passw|pwd|passphrase|secret|token|secure|encrypted|(private|access|api)[_. -]?key/i;
const FLAG_WORDS = /secure|encrypted/i;
const ENCRYPTED_FLAG = /^(is_?)?encrypted$/i;
const NAMING_KEY = /^(id|key|name|label|domain|type|@type|ref|requestedFor|requestedBy)$|(Id|Ref|Label)$/;
/** Where a field, an entry or a literal keeps its value, as opposed to its type and label. */
const VALUE_KEY = /^(values?|items|entries|(initialStaticS|s)tate|facets|default|fixed|(default|fixed|derived)Value)$/;
const INPUT_KEYS = ['data', 'requestData', 'resourceData'];
const OWN_FIELD =
  /^(cpu|memory|storage|capacity|description|typeFilter|Component|ip_address|provider(Binding)?Id|subtenantId|machineId)$/;
const OWN_FIELD_START = /^(_|Machine[A-Z]|VirtualMachine\.(CPU|Memory|Disk|Cafe)|DISK_|NETWORK_|SNAPSHOT_)/;
/** Blank, hidden by the server already, or a blueprint's binding to another field. */
const NO_SECRET = /^(\**|\$\{[^}]*\})$/;

/** Every leaf of `body`, which was parsed from `text`. `secureInputs` are the names that blueprints mark as secure. */
export function leavesOf(body: Json, text: string, secureInputs: ReadonlySet<string>): Leaf[] {
  const flagged = FLAG_WORDS.test(text) ? secureFields(body).flatMap(({ values }) => values) : [];
  const flaggedPaths = new Set(flagged.map(({ path }) => path.join('\0')));
  const leaves: Leaf[] = [];
  const visit = (
    value: Json | undefined,
    path: DataPath,
    inherited: Leaf['secretBy'],
    isInput: boolean,
    field: string,
  ): void => {
    const byName = (name: Json | undefined): Leaf['secretBy'] => {
      if (typeof name !== 'string') return undefined;
      const isSecureInput = isInput && secureInputs.has(name.replace(/^provider-/, ''));
      return isSecureInput || SECRET_NAME.test(name) ? 'name' : undefined;
    };
    if (Array.isArray(value)) {
      const isEncrypted = value.some((entry) => isRecord(entry) && isSetFlag(entry.key, dig(entry, 'value', 'value')));
      for (const [index, item] of value.entries()) {
        // Of a property's entries or facets, one such as `defaultValue` has its value, and the others its settings.
        const key = dig(item, path.at(-1) === 'facets' ? 'type' : 'key');
        const isSetting = typeof key === 'string' && !VALUE_KEY.test(key);
        visit(item, [...path, index], isSetting ? undefined : isEncrypted ? 'flag' : inherited, isInput, field);
      }
    } else if (isRecord(value)) {
      const own = isFlagged(value)
        ? 'flag'
        : (inherited ?? byName(value.key) ?? byName(value.id) ?? byName(value.name));
      const ownField = String(value.key ?? value.id ?? value.name ?? field);
      for (const [key, item] of Object.entries(value)) {
        const [secretBy, name] = VALUE_KEY.test(key) ? [own, ownField] : [byName(key), key];
        visit(item, [...path, key], secretBy, isInput || INPUT_KEYS.includes(key), name);
      }
    } else if (typeof value === 'string' || typeof value === 'number') {
      const marked = flaggedPaths.size > 0 && flaggedPaths.has(path.join('\0')) ? 'flag' : inherited;
      const secretBy = marked && !NO_SECRET.test(String(value)) ? marked : undefined;
      const isName = NAMING_KEY.test(String(path.at(-1)));
      leaves.push({ path, value, secretBy, isName, isInput, isCustomInput: isInput && isCustom(field, path) });
    }
  };
  visit(body, [], undefined, false, '');
  return leaves;
}

function isCustom(field: string, path: DataPath): boolean {
  const name = field.replace(/^provider-/, '');
  const describesItsField = /^(id|key|name|label|type|classId|component(Type)?Id|elementTypeId)$/.test(
    String(path.at(-1)),
  );
  return !describesItsField && !OWN_FIELD.test(name) && !OWN_FIELD_START.test(name);
}

/** Whether a request's path is one whose bodies repeat what was once requested, `secretInputs` included. */
export function repeatsInputs(path: string): boolean {
  return /\/consumer\/(requests|resources|resourceViews)\b|\/workitem-service\//.test(path);
}

/** The properties that a content file marks as secure. A request repeats their values under these names, unmarked. */
export function secureInputsOf(body: Json): string[] {
  return secureFields(body).flatMap(({ path }) => {
    const last = path.at(-1);
    const name = typeof last === 'string' ? last : dig(body, ...path, 'id');
    return typeof name === 'string' && !VALUE_KEY.test(name) && !NAMING_KEY.test(name) ? name : [];
  });
}

/** The flags that content files lack: those of a machine's properties, and a custom form's type. */
function isFlagged(field: JsonObject): boolean {
  const isSecureType = isRecord(field.type) && /^(secureString|password)$/i.test(String(field.type.dataType));
  return isSecureType || isSetFlag('isEncrypted', field.isEncrypted ?? field.is_encrypted);
}

function isSetFlag(name: Json | undefined, value: Json | undefined): boolean {
  return (value === true || value === 'true') && ENCRYPTED_FLAG.test(String(name));
}
