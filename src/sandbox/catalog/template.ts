// Between a blueprint's fields, the request template and the values that a request ends up with.
import { type Component, componentsOf, isMachine } from '../content/blueprint.js';
import { type Fields, fieldsOf, isFields, listOf } from '../http/input.js';
import { IAAS_SERVICE } from '../literals.js';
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
  const declare = (component: Component): Fields => ({
    componentTypeId: COMPOSITION,
    componentId: null,
    classId: 'Blueprint.Component.Declaration',
    typeFilter: `${blueprint.id}*${component.name}`,
    data: offered({ _cluster: 1, _hasChildren: false, ...fieldsOfComponent(component) }, asGuide),
  });
  return {
    ...offered(asGuide ? properties : { _leaseDays: null, _number_of_instances: 1, ...properties }, asGuide),
    ...Object.fromEntries(componentsOf(blueprint).map((component) => [component.name, declare(component)])),
  };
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
    const { fixed, min, max } = facetsOf(field);
    const value = fixed ?? sent[key] ?? initialValue(field);
    if (value !== null && typeof min === 'number' && !(Number(value) >= min)) {
      throw new Unfulfillable(`The value ${value} of ${prefix}${key} is below the minimum of ${min}.`);
    }
    if (value !== null && typeof max === 'number' && !(Number(value) <= max)) {
      throw new Unfulfillable(`The value ${value} of ${prefix}${key} is above the maximum of ${max}.`);
    }
    return [key, value];
  });
  return { ...sent, ...Object.fromEntries(entries) };
}

/** A machine's disks or network adapters. A row that was sent without its class and `data` is passed over. */
export function rowsOf(values: Fields, key: 'disks' | 'nics'): Fields[] {
  return listOf(values[key])
    .map(fieldsOf)
    .filter(({ classId }) => classId === ROW_CLASSES.get(key))
    .map(({ data }) => fieldsOf(data));
}
