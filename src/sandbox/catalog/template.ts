// Between a blueprint's fields, the request template and the values that a request ends up with.
import { type Component, componentsOf, isMachine } from '../content/blueprint.js';
import type { ErrorEntry } from '../http/errors.js';
import { type Fields, fieldsOf, isFields, listOf, textOf } from '../http/input.js';
import { IAAS_SERVICE, primitive } from '../literals.js';
import { COMPOSITION, Unfulfillable } from './model.js';

const FACETS = ['fixed', 'default', 'min', 'max', 'required', 'secured', 'visible'];
const MACHINE_DEFAULTS = { cpu: 1, memory: 1024, storage: 16, description: null, disks: null, nics: null };
const APPROVAL_PROPERTY = 'sandbox.approval';
const ROW_CLASSES = new Map([
  ['disks', 'Infrastructure.Compute.Machine.MachineDisk'],
  ['nics', 'Infrastructure.Compute.Machine.Nic'],
]);

/** A field is either a plain value, which counts as its default, or a set of facets. */
function facetsOf(field: unknown): Fields {
  return isFields(field) && Object.keys(field).every((key) => FACETS.includes(key)) ? field : { default: field };
}

function initialValue(field: unknown): unknown {
  const facets = facetsOf(field);
  return facets.fixed ?? facets.default ?? facets.min ?? null;
}

export function needsApproval(blueprint: Fields, step: 'provision' | 'destroy'): boolean {
  const setting = initialValue(fieldsOf(blueprint.properties)[APPROVAL_PROPERTY]);
  return setting === step || setting === 'all';
}

export function templateData(blueprint: Fields, asGuide: boolean): Fields {
  const { [APPROVAL_PROPERTY]: _, ...properties } = fieldsOf(blueprint.properties);
  const declare = (component: Component): Fields =>
    declaration(
      blueprint,
      component,
      offered({ _cluster: 1, _hasChildren: false, ...fieldsOfComponent(component) }, asGuide),
    );
  return {
    ...offered(asGuide ? properties : { _leaseDays: null, _number_of_instances: 1, ...properties }, asGuide),
    ...Object.fromEntries(componentsOf(blueprint).map((component) => [component.name, declare(component)])),
  };
}

/** A component as a template wraps it. */
export function declaration(blueprint: Fields, { name }: Component, data: Fields): Fields {
  const classId = 'Blueprint.Component.Declaration';
  return { componentTypeId: COMPOSITION, componentId: null, classId, typeFilter: `${blueprint.id}*${name}`, data };
}

/** The schema of the request form, as far as it tells each component's numbers and their limits. */
export function requestSchema(blueprint: Fields): Fields {
  const numberField = ([id, field]: [string, unknown]): Fields[] => {
    const { fixed, default: defaultValue, min, max } = facetsOf(field);
    const facets = Object.entries({ derivedValue: fixed, defaultValue, minValue: min, maxValue: max }).flatMap(
      ([type, value]) =>
        typeof value === 'number' ? [{ type, value: { type: 'constant', value: primitive(value) } }] : [],
    );
    return facets.length > 0 ? [{ id, dataType: { type: 'primitive', typeId: 'INTEGER' }, state: { facets } }] : [];
  };
  const fields = componentsOf(blueprint).map((component) => ({
    id: component.name,
    dataType: {
      type: 'complex',
      schema: { fields: Object.entries(fieldsOfComponent(component)).flatMap(numberField) },
    },
    state: { facets: [] },
  }));
  return { fields };
}

function fieldsOfComponent(component: Component): Fields {
  return isMachine(component) ? { ...MACHINE_DEFAULTS, ...component.data } : component.data;
}

/** Later templates leave fixed fields out; the guide's shows them. */
function offered(fields: Fields, asGuide: boolean): Fields {
  const entries = Object.entries(fields)
    .filter(([, field]) => asGuide || facetsOf(field).fixed === undefined)
    .map(([key, field]) => {
      const value = facetsOf(field).secured === true ? null : initialValue(field);
      const classId = ROW_CLASSES.get(key);
      const wrap = (data: unknown): Fields => ({
        componentTypeId: IAAS_SERVICE,
        componentId: null,
        classId,
        typeFilter: null,
        data,
      });
      return [key, classId && value ? listOf(value).map(wrap) : value];
    });
  return Object.fromEntries(entries);
}

/** The blueprint's own values under a request's. A value out of bounds fails the request. */
export function settleProperties(blueprint: Fields, data: Fields): Fields {
  return settle('', fieldsOf(blueprint.properties), data);
}

export function settleComponent(component: Component, data: Fields): Fields {
  return settle(`${component.name}.`, fieldsOfComponent(component), fieldsOf(fieldsOf(data[component.name]).data));
}

function settle(prefix: string, fields: Fields, sent: Fields): Fields {
  const entries = Object.entries(fields).map(([key, field]) => {
    const value = facetsOf(field).fixed ?? sent[key] ?? initialValue(field);
    const breach = breachOf(prefix + key, field, value);
    if (breach) throw new Unfulfillable(breach.message);
    return [key, value];
  });
  return { ...sent, ...Object.fromEntries(entries) };
}

function breachOf(name: string, field: unknown, value: unknown): ErrorEntry | undefined {
  const { min, max } = facetsOf(field);
  if (value === null || value === undefined) return undefined;
  if (typeof min === 'number' && !(Number(value) >= min))
    return { code: 11002, message: `The value ${value} of ${name} is below the minimum of ${min}.` };
  if (typeof max === 'number' && !(Number(value) <= max))
    return { code: 11003, message: `The value ${value} of ${name} is above the maximum of ${max}.` };
  return undefined;
}

/** The counts that are out of bounds. Unlike other values, they are refused when the request is submitted. */
export function countBreaches(blueprint: Fields, data: Fields): ErrorEntry[] {
  return componentsOf(blueprint).flatMap(
    ({ name, data: fields }) =>
      breachOf(`${name}._cluster`, fields._cluster, fieldsOf(fieldsOf(data[name]).data)._cluster) ?? [],
  );
}

/** Fails a day-2 request that takes a component out of the blueprint's bounds. */
export function checkLimits(blueprint: Fields, componentName: string, values: Fields): void {
  const fields = componentsOf(blueprint).find(({ name }) => name === componentName)?.data ?? {};
  for (const [key, value] of Object.entries(values)) {
    const { fixed, min = fixed, max = fixed } = facetsOf(fields[key]);
    const breach = breachOf(`${componentName}.${key}`, { min, max }, value);
    if (breach) throw new Unfulfillable(breach.message);
  }
}

/** The plain values of a machine's request that are not among its built-in fields. */
export function customProperties(values: Fields): Record<string, string> {
  const isCustom = (key: string): boolean => !key.startsWith('_') && !Object.hasOwn(MACHINE_DEFAULTS, key);
  return Object.fromEntries(
    Object.entries(values).flatMap(([key, value]) =>
      isCustom(key) && textOf(value) !== null && !/password|secret/i.test(key) ? [[key, String(value)]] : [],
    ),
  );
}

/** A machine's disks or network adapters. A row that was sent without its class and `data` is passed over. */
export function rowsOf(values: Fields, key: 'disks' | 'nics'): Fields[] {
  return listOf(values[key])
    .map(fieldsOf)
    .filter(({ classId }) => classId === ROW_CLASSES.get(key))
    .map(({ data }) => fieldsOf(data));
}
