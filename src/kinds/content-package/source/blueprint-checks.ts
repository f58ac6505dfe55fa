import { distance } from 'fastest-levenshtein';
import { isRecord, type Json, type JsonObject } from '../../../core/json.js';
import { nearestHint, quote } from '../../../core/text.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import type { Problem } from '../../kind.js';
import { dig, entriesOf, textsIn, walk } from '../format/item.js';

export interface Finding extends Pick<Problem, 'severity' | 'message' | 'hint'> {
  readonly at: DataPath;
}

const BOUNDS = [
  ['min', 'max'],
  ['minLength', 'maxLength'],
  ['minCardinality', 'maxCardinality'],
] as const;
/** The guide's table, and the two more that exports use. */
const CONSTRAINTS = [
  ...['default', 'fixed', 'mandatory', 'increment', 'regex', 'secured', 'valid_values', ...BOUNDS.flat()],
  ...['required', 'visible'],
];
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const RESOURCE_LINK = /\$\{_resource~([^~}]*)[^}]*\}/g;

/** What is wrong with a composite blueprint whatever the appliance holds. */
export function checkBlueprint(body: JsonObject): Finding[] {
  const { components, properties } = body;
  if (components !== undefined && components !== null && !isRecord(components)) {
    return [error(['components'], '`components` must map each component id to its `type` and `data`.')];
  }
  const ids = entriesOf(components).map(([id]) => id);
  return [
    ...entriesOf(components).flatMap(([id, component]) => checkComponent(id, component, ids)),
    ...entriesOf(properties).flatMap(([name, field]) => checkField(name, field, ['properties', name])),
    ...checkList(body, [], 'propertyGroups', 'property group ids'),
    ...checkCycles(components),
  ];
}

/** What is not in a list escapes the checks of the things that it names. */
function checkList(holder: Json | undefined, at: DataPath, field: string, what: string): Finding[] {
  const value = dig(holder, field);
  if (!value || Array.isArray(value)) return [];
  return [error([...at, field], `\`${field}\` must be a list of ${what}.`, 'Write it as [id].')];
}

function checkComponent(id: string, component: Json | undefined, ids: readonly string[]): Finding[] {
  const at = ['components', id];
  const { type, data, dependsOn } = isRecord(component) ? component : {};
  const findings: Finding[] = [];
  const mustExist = (target: string, path: DataPath, relation: string): void => {
    if (ids.includes(target)) return;
    const message = `The component ${quote(id)} ${relation} ${quote(target)}, which is not a component of this blueprint.`;
    findings.push(error(path, message, nearestHint(target, ids)));
  };
  if (typeof type !== 'string' || type === '') {
    const hint = 'Give it one, such as Infrastructure.CatalogItem.Machine.Virtual.vSphere or Software.Apache.';
    findings.push(error(at, `The component ${quote(id)} has no \`type\`.`, hint));
  }
  findings.push(
    ...checkList(component, at, 'dependsOn', 'component ids'),
    ...checkList(component, at, 'propertyGroups', 'property group ids'),
  );
  if (data && !isRecord(data)) findings.push(error([...at, 'data'], '`data` must map field names to values.'));
  for (const [index, target] of textsIn(dependsOn).entries())
    mustExist(target, [...at, 'dependsOn', index], 'depends on');
  walk(
    data,
    (value, path) => {
      const links = typeof value === 'string' ? value.matchAll(RESOURCE_LINK) : [];
      for (const [, target = ''] of links) mustExist(target, path, 'links to');
    },
    [...at, 'data'],
  );
  findings.push(...checkPolicy(dig(data, 'reservation_policy'), [...at, 'data', 'reservation_policy']));
  return [...findings, ...entriesOf(data).flatMap(([name, field]) => checkField(name, field, [...at, 'data', name]))];
}

/** An export has the policy's name in both places, so it is easy to edit only one. Only the label is compared. */
function checkPolicy(policy: Json | undefined, at: DataPath): Finding[] {
  const { id, label } = isRecord(policy) ? policy : {};
  if (typeof id !== 'string' || typeof label !== 'string' || id === label || !id || !label || UUID.test(id)) return [];
  const message = `reservation_policy has the id ${quote(id)} but the label ${quote(label)}.`;
  return [warning(at, message, "Write the policy's name in both.")];
}

/** Bounds that nothing can meet are an error. A value outside them is a warning, as a console may have saved it. */
function checkField(name: string, field: Json | undefined, at: DataPath): Finding[] {
  if (!isRecord(field) || !CONSTRAINTS.some((key) => key in field)) return [];
  const impossible = BOUNDS.flatMap(([least, most]) => {
    if (!(numberOf(field[least]) > numberOf(field[most]))) return [];
    const message = `${quote(name)} has ${least} ${field[least]} above ${most} ${field[most]}, so no value fits.`;
    return [error([...at, least], message, `Lower ${least} or raise ${most}.`)];
  });
  const values = impossible.length > 0 || field.secured === true ? [] : ['default', 'fixed'];
  const outside = values.flatMap((key) => {
    const breach = breachOf(field[key], field);
    return breach ? [warning([...at, key], `The ${key} value of ${quote(name)} ${breach}.`)] : [];
  });
  const misspelt = Object.keys(field).flatMap((key) => {
    const meant = CONSTRAINTS.includes(key) ? undefined : CONSTRAINTS.find((each) => isNearMiss(key, each));
    return meant ? [warning([...at, key], `${quote(key)} is not a constraint.`, `Did you mean ${meant}?`)] : [];
  });
  const step = numberOf(field.increment) <= 0 ? [warning([...at, 'increment'], '`increment` must be above 0.')] : [];
  return [...impossible, ...outside, ...misspelt, ...step];
}

function breachOf(value: Json | undefined, field: JsonObject): string | undefined {
  const isText = typeof value === 'string';
  if (value === undefined || value === null || value === '' || (isText && value.includes('${'))) return undefined;
  const sizes = [numberOf(value), isText ? value.length : Number.NaN, Array.isArray(value) ? value.length : Number.NaN];
  for (const [index, [least, most]] of BOUNDS.entries()) {
    const size = sizes[index] ?? Number.NaN;
    if (size < numberOf(field[least])) return `is below its ${least} of ${field[least]}`;
    if (size > numberOf(field[most])) return `is above its ${most} of ${field[most]}`;
  }
  const valid = textsIn(field.valid_values);
  const unlisted = valid.length > 0 && typeof value !== 'object' && !valid.includes(String(value));
  return unlisted ? 'is not among its valid_values' : undefined;
}

function checkCycles(components: Json | undefined): Finding[] {
  const waiting = new Map(entriesOf(components).map(([id, each]) => [id, textsIn(dig(each, 'dependsOn'))]));
  const blockerOf = (id: string): string | undefined => waiting.get(id)?.find((target) => waiting.has(target));
  for (let before = -1; before !== waiting.size; ) {
    before = waiting.size;
    for (const id of waiting.keys()) if (blockerOf(id) === undefined) waiting.delete(id);
  }
  // Each component that is left waits for another that is left, so following them must come round.
  const trail: string[] = [];
  let [id] = waiting.keys();
  for (; id !== undefined && !trail.includes(id); id = blockerOf(id)) trail.push(id);
  if (id === undefined) return [];
  const message = `These components depend on each other: ${[...trail.slice(trail.indexOf(id)), id].join(' -> ')}.`;
  return [error(['components', id, 'dependsOn'], message, 'Take one of the entries out of `dependsOn`.')];
}

/** NaN, with which every comparison is false, for anything but a number. */
function numberOf(value: Json | undefined): number {
  const isNumeric = typeof value === 'number' || (typeof value === 'string' && value.trim() !== '');
  return isNumeric ? Number(value) : Number.NaN;
}

function isNearMiss(key: string, constraint: string): boolean {
  return distance(key.toLowerCase(), constraint.toLowerCase()) <= (constraint.length > 4 ? 2 : 1);
}

function error(at: DataPath, message: string, hint?: string): Finding {
  return { severity: 'error', at, message, hint };
}

function warning(at: DataPath, message: string, hint?: string): Finding {
  return { severity: 'warning', at, message, hint };
}
