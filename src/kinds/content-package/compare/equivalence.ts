import { stringify } from 'yaml';
import { isCovered, type Path } from '../../../core/changes.js';
import {
  compareText,
  differingPaths,
  isRecord,
  type Json,
  type JsonObject,
  own,
  sameJson,
} from '../../../core/json.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import { BLUEPRINT, dig, entriesOf, idIn, idOf, SOFTWARE, textsIn, typeOf } from '../format/item.js';
import { type SecureField, secretsIn, secureFields } from '../format/secure-values.js';

export interface Leeway {
  /** The paths inside the item that `metadata.ignore` lists. */
  readonly ignored: readonly Path[];
  isBuiltIn(contentId: string): boolean;
}

export interface Reconciled {
  /** The live item, but spelt like the file wherever the two mean the same or the path is ignored. */
  readonly body: Json;
  /** Where it still differs from the file. */
  readonly differing: readonly DataPath[];
  /** The values that belong to this appliance, by their path in the file. An import must not overwrite them. */
  readonly kept: readonly (readonly [DataPath, Json | undefined])[];
}

type Value = Json | undefined;

const TIMESTAMPS = ['createdDate', 'lastUpdated'];
/** XaaS content embeds these, and each appliance has its own. */
const LOCAL_TO_APPLIANCE = ['tenant', 'tenantId', 'providerId', 'statusName'];
/** What an export adds to a component that does not set the field. */
const COMPONENT_DEFAULTS: Readonly<Record<string, readonly Json[]>> = {
  _cluster: [1, { fixed: 1 }, { fixed: 1, min: 1 }, { default: 1, min: 1, max: 1 }],
  allow_storage_policies: [false, { fixed: false }],
  blueprint_type: ['1', { fixed: '1' }],
  display_location: [false, { fixed: false }],
};
/** What the appliance fills in for a machine that leaves the field out. */
const MACHINE_DEFAULTS: Readonly<Record<string, readonly string[]>> = {
  action: ['Create'],
  machine_prefix: ['Use group default'],
  provisioning_workflow: ['BasicVmWorkflow', 'CloneWorkflow'],
  reservation_policy: ['None'],
};
const ROW_DEFAULTS: Readonly<Record<string, (index: number) => JsonObject>> = {
  disks: (index) => ({ is_clone: false, userCreated: true, volumeId: index }),
  nics: (index) => ({ assignment_type: 'Static', id: index }),
};
/** Switches that are off unless they are set: of a blueprint's fields, and of all other content. */
const FIELD_SWITCHES = ['required', 'visible'];
const OTHER_SWITCHES = ['builtIn', 'customAllowed', 'encrypted', 'isMultiValued', 'mandatory'];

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
function canonicalBody(key: string, body: Json, alsoSecure: readonly SecureField[] = []): JsonObject {
  const type = typeOf(key);
  const masked = new Set(secretsIn(body, alsoSecure).map(({ path }) => JSON.stringify(path)));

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

/**
 * Compares an item's file with its live form. An appliance rewrites what it imports, and the file may
 * come from another one, so this settles what can be told only with both at hand.
 */
export function reconcile(key: string, written: Json, exported: Json, { ignored, isBuiltIn }: Leeway): Reconciled {
  // When a file makes a field secure, the live value that was plain so far must not show in the diff either.
  const [file, live] = [canonicalBody(key, written), canonicalBody(key, exported, secureFields(written))];
  const isBlueprint = typeOf(key) === BLUEPRINT;
  const kept: [DataPath, Value][] = [];

  const settle = (ours: Value, theirs: Value, path: DataPath, isStated: boolean): Value => {
    if (sameJson(ours, theirs)) return ours;
    if (isCovered(path.map(String), ignored)) {
      for (const at of differingPaths(ours, theirs)) kept.push([[...path, ...at], dig(theirs, ...at)]);
      return ours;
    }
    if (ours === undefined && isStated && isAdded(isBlueprint ? file : undefined, path, theirs)) return undefined;
    if (path.at(-1) === 'resourceType' && isBuiltIn(idIn(theirs) ?? '') && dig(ours, 'name') === dig(theirs, 'name')) {
      return ours;
    }
    if (isBlueprint && isScalar(ours) && isScalar(theirs) && String(ours) === String(theirs)) return ours;
    // An export spells `reservation_policy: gold` as `{ id: gold, label: gold }`.
    const isPolicy = isBlueprint && path.at(-1) === 'reservation_policy';
    if (isPolicy && isScalar(ours) && isSameChoice({ label: ours ?? null }, theirs)) return ours;
    if (isBlueprint && isSameChoice(ours, theirs)) {
      if (dig(ours, 'id') && dig(ours, 'label')) kept.push([[...path, 'id'], dig(theirs, 'id')]);
      return ours;
    }
    if (isBlueprint && isField(path) && isSameField(ours, theirs, path)) return ours;
    // A canonical item has null for a row that leaves all to the appliance, and no list if all its rows do.
    const rows = ours ?? blankRows(dig(written, ...path));
    if (Array.isArray(rows) && Array.isArray(theirs)) {
      const settled = theirs.map(
        (item, index) =>
          settle(rows[index], item, [...path, index], index < rows.length) ?? (rows[index] === null ? null : item),
      );
      return sameJson(settled, rows) ? ours : settled;
    }
    if (!isRecord(ours ?? {}) || !isRecord(theirs ?? {})) return theirs;
    const [a, b] = [Object.fromEntries(entriesOf(ours)), Object.fromEntries(entriesOf(theirs))];
    // A canonical item has no empty `data` or `facets`, so those count as stated when their holder is.
    const states = ours !== undefined || (isStated && path.at(-1) === (isBlueprint ? 'data' : 'facets'));
    const entries = Object.keys({ ...a, ...b })
      .map((name) => [name, settle(own(a, name), own(b, name), [...path, name], states)] as const)
      .filter(([, value]) => value !== undefined);
    const staysEmpty = theirs !== undefined && (sameJson(b, {}) || sameJson(ours, {}));
    return entries.length > 0 || staysEmpty ? Object.fromEntries(entries) : undefined;
  };

  /** A plain value is a default. In a built-in field it also matches constraints that allow only that value. */
  const isSameField = (ours: Value, theirs: Value, path: DataPath): boolean => {
    const isDefault = isRecord(ours) && Object.keys(ours).join() === 'default';
    const value = isDefault ? ours.default : ours;
    const builtIn = isBuiltInField(file, path);
    if (theirs === undefined) {
      const [usual] = (builtIn && own(COMPONENT_DEFAULTS, String(path.at(-1)))) || [];
      return usual !== undefined && String(soleValue(ours, true)) === String(usual);
    }
    const sole = soleValue(theirs, builtIn && !isDefault);
    if (value === undefined || sole === undefined || (!isDefault && sole === theirs)) return false;
    return sameJson(settle(value, sole, isDefault ? [...path, 'default'] : path, true), value);
  };

  const body = settle(file, live, [], true) ?? {};
  return { body, differing: differingPaths(file, body), kept };
}

function blankRows(list: Value): Value {
  return Array.isArray(list) ? list.map(() => null) : undefined;
}

/** Whether the appliance adds this value by itself. `blueprint` is the file, unless it is of another type. */
function isAdded(blueprint: Value, path: DataPath, value: Value): boolean {
  const name = String(path.at(-1));
  if (blueprint === undefined)
    return OTHER_SWITCHES.includes(name) && (dig(value, 'value', 'value') ?? value) === false;
  if (path[0] === 'layout') return true;
  if (path.length === 1) return name === 'status' && value === 'PUBLISHED';
  if (isField(path.slice(0, -1))) return FIELD_SWITCHES.includes(name) && value === false;
  if (!isBuiltInField(blueprint, path.slice(0, 4))) return false;
  if (path.length > 4) {
    const index = path.at(-2);
    return typeof index === 'number' && own(own(ROW_DEFAULTS, String(path[3]))?.(index), name) === value;
  }
  const stated = (field: string): Value => soleValue(dig(blueprint, ...path.slice(0, 3), field), true);
  const disks = stated('disks');
  const implied: Record<string, Value> = {
    name: path[1],
    source_machine: stated('source_machine_name'),
    source_machine_name: labelOf(stated('source_machine')),
    storage: Array.isArray(disks) ? disks.reduce<number>((sum, disk) => sum + Number(dig(disk, 'capacity')), 0) : null,
  };
  const found = labelOf(soleValue(value, true));
  const expected = own(MACHINE_DEFAULTS, name) ?? [own(implied, name)];
  return isScalar(found) && expected.some((each) => isScalar(each) && String(each) === String(found));
}

/** A template or a workflow is an `{ id, label }`. A template has another id on each appliance. */
function isSameChoice(ours: Value, theirs: Value): boolean {
  const isChoice = (value: Value): boolean =>
    isRecord(value) && Object.keys(value).every((name) => name === 'id' || name === 'label');
  if (!isChoice(ours) || !isChoice(theirs) || labelOf(ours) === undefined) return false;
  return labelOf(ours) === labelOf(theirs) || (!dig(ours, 'label') && dig(ours, 'id') === dig(theirs, 'id'));
}

function labelOf(value: Value): Value {
  return isRecord(value) ? (value.label ?? value.id) : value;
}

/** The value of a field that says no more than one value. Unless it may be `constrained`, that is a default. */
function soleValue(field: Value, constrained: boolean): Value {
  if (!isRecord(field) || !('default' in field || 'fixed' in field)) return field;
  const value = field.fixed ?? field.default;
  const allowed = constrained ? ['default', 'fixed', 'min', 'max'] : ['default'];
  const fits = ([name, each]: [string, Value]): boolean =>
    FIELD_SWITCHES.includes(name) ? each === false : allowed.includes(name) && sameJson(each, value);
  return entriesOf(field).every(fits) ? value : undefined;
}

function isField(path: DataPath): boolean {
  return path[0] === 'properties' ? path.length === 2 : path[0] === 'components' && path.length === 4;
}

/** The appliance's own fields are in lower snake case, unlike most custom properties. */
function isBuiltInField(blueprint: Value, [top, component, , name]: DataPath): boolean {
  const type = top === 'components' && dig(blueprint, top, String(component), 'type');
  return String(type).startsWith('Infrastructure.') && typeof name === 'string' && /^[a-z\d_]+$/.test(name);
}

function isScalar(value: Value): boolean {
  return value !== undefined && typeof value !== 'object';
}
