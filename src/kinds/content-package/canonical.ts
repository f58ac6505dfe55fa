import { stringify } from 'yaml';
import { compareText, isRecord, type Json, type JsonObject, own, sameJson } from '../../core/json.js';
import type { DataPath } from '../../core/yaml-nodes.js';
import { entriesOf, textsIn } from './document.js';
import { BLUEPRINT, idOf, SOFTWARE, typeOf } from './keys.js';
import { type SecureField, secretsIn, secureFields } from './secure-values.js';

const TIMESTAMPS = ['createdDate', 'lastUpdated'];
/** XaaS content embeds these, and each appliance has its own. */
const LOCAL_TO_APPLIANCE = ['tenant', 'tenantId', 'providerId', 'statusName'];
/** What an export adds to a component that does not set the field. */
export const COMPONENT_DEFAULTS: Readonly<Record<string, readonly Json[]>> = {
  _cluster: [1, { fixed: 1 }, { fixed: 1, min: 1 }, { default: 1, min: 1, max: 1 }],
  allow_storage_policies: [false, { fixed: false }],
  blueprint_type: ['1', { fixed: '1' }],
  display_location: [false, { fixed: false }],
};

/** The text in which an item is compared and shown. Saved plans hold it, so its form must stay as it is. */
export function canonicalText(key: string, body: Json, alsoSecure: readonly SecureField[] = []): string {
  return sortedYaml(canonicalBody(key, body, alsoSecure));
}

export function sortedYaml(body: Json): string {
  return stringify(body, { version: '1.1', sortMapEntries: true, lineWidth: 0, aliasDuplicateObjects: false });
}

/**
 * An item without what the appliance adds, blanks or stamps.
 * `alsoSecure` names fields that the other side of the comparison holds secure.
 */
export function canonicalBody(key: string, body: Json, alsoSecure: readonly SecureField[] = []): JsonObject {
  const type = typeOf(key);
  const masked = new Set(secretsIn(secureFields(body, alsoSecure)).map(({ path }) => JSON.stringify(path)));

  const tidy = (value: Json | undefined, path: DataPath): Json | undefined => {
    if (value === undefined || value === null || value === '') return undefined;
    if (Array.isArray(value)) {
      const list = path.at(-1) === 'dependsOn' ? textsIn(value).sort(compareText) : value;
      const items = list.map((item, index) => tidy(item, [...path, index]));
      return items.some((item) => item !== undefined) ? items.map((item) => item ?? null) : undefined;
    }
    if (!isRecord(value)) return masked.size > 0 && masked.has(JSON.stringify(path)) ? undefined : value;
    const entries = entriesOf(value).flatMap(([name, child]): [string, Json][] => {
      if (isNoise(type, path, name, child)) return [];
      const tidied = tidy(child, [...path, name]) ?? (isDeclaration(path, name, child) ? {} : undefined);
      const defaults = type === BLUEPRINT && isComponentData(path) ? own(COMPONENT_DEFAULTS, name) : undefined;
      return tidied === undefined || defaults?.some((each) => sameJson(each, tidied)) ? [] : [[name, tidied]];
    });
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };

  return { ...(tidy(body, []) as JsonObject), ...(type === SOFTWARE && { id: idOf(key) }) };
}

function isComponentData(path: DataPath): boolean {
  return path.length === 3 && path[0] === 'components' && path[2] === 'data';
}

/** Whether the keys at `path` are names that users chose. */
function holdsNames(path: DataPath): boolean {
  return isComponentData(path) || (path.length === 1 && (path[0] === 'components' || path[0] === 'properties'));
}

/** A component or property counts even while it has no value. Built-in fields are in lower snake case. */
function isDeclaration(path: DataPath, name: string, value: Json | undefined): boolean {
  if (!holdsNames(path)) return false;
  const isBuiltIn = name.startsWith('_') || (isComponentData(path) && /^[a-z\d_]+$/.test(name));
  return !isBuiltIn || entriesOf(value).length > 0;
}

function isNoise(type: string, path: DataPath, name: string, value: Json | undefined): boolean {
  if (holdsNames(path)) return false;
  if (path.length === 0 && (name === 'tenantId' || (name === 'version' && typeof value === 'number'))) return true;
  if (type !== BLUEPRINT) {
    return TIMESTAMPS.includes(name) || (type.startsWith('xaas-') && LOCAL_TO_APPLIANCE.includes(name));
  }
  if (path.length === 0) return TIMESTAMPS.includes(name);
  const isDiskId = name === 'id' && path[3] === 'disks' && typeof path.at(-1) === 'number' && path.length <= 6;
  return isDiskId || (name === 'secured' && value === false);
}
