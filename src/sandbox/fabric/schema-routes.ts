import type { Appliance } from '../appliance.js';
import { notFound } from '../http/errors.js';
import { type Fields, textOf } from '../http/input.js';
import { ok, type Routes } from '../http/router.js';
import { entriesOf, IAAS_SERVICE, primitive } from '../literals.js';
import { ALWAYS } from './clauses.js';
import { encodeValue, within } from './extension-data.js';
import { candidates, type Field, idOf, type Scope, selectorOf } from './field.js';
import { scopeOf } from './reservation.js';
import { reservationTypesOf } from './reservation-types.js';
import { Ref, type Value } from './values.js';

export function schemaRoutes(appliance: Appliance): Routes {
  return {
    'GET /:type/default': (call) =>
      ok({ fields: reservationTypesOf(appliance).get(call.param('type')).fields.map(describe) }),
    'POST /:type/default/:field/values': (call) => {
      const type = reservationTypesOf(appliance).get(call.param('type'));
      const isNamed = (field: Field): boolean => idOf(field) === call.param('field');
      const owner = type.fields.find(({ fields }) => fields?.some(isNamed));
      const field = (owner ?? type).fields?.find(isNamed);
      if (!field) throw notFound('field', call.param('field'));

      const dependencies = entriesOf(call.body.dependencyValues);
      const dependency = (key = ''): string | null => textOf(dependencies.get(key)?.id);
      const scope = scopeOf(appliance, type.id, dependency('computeResource'));
      return ok({ values: permissibleValues(field, owner ? within(owner, scope, dependency(owner.selector)) : scope) });
    },
  };
}

/** A missing dependency gives an empty list, not an error. */
function permissibleValues(field: Field, scope: Scope): Fields[] {
  const offer = (value: Value, label: string): Fields => ({ underlyingValue: encodeValue(field, value, scope), label });
  if (field.choices) return staticValues(field.choices);
  if (field.type === 'ref') return candidates(field, scope).map((entity) => offer(new Ref(entity), entity.label));
  if (field.type !== 'complex' || !scope.compute) return [];
  const selector = selectorOf(field);
  if (!selector) return [offer(new Map(), scope.compute.label)];
  return candidates(selector, scope).map((entity) => offer(new Map([[selector.key, new Ref(entity)]]), entity.label));
}

function staticValues(choices: readonly string[]): Fields[] {
  return choices.map((choice) => ({ underlyingValue: primitive(choice), label: null }));
}

function describe(field: Field): Fields {
  const { label, choices, dependsOn, visible, mandatory } = field;
  const facets = [
    visible && { type: 'visible', value: visible.wire },
    mandatory && { type: 'mandatory', value: mandatory.wire },
    (field.computed || field.fixed) && { type: 'readOnly', value: ALWAYS.wire },
  ];
  return {
    id: idOf(field),
    label,
    ...(field.type !== 'complex' && { description: label }),
    dataType: dataTypeOf(field),
    displayAdvice: field.type === 'complex' ? 'DATA_TABLE' : null,
    ...(choices && { permissibleValues: { type: 'static', customAllowed: false, values: staticValues(choices) } }),
    ...(dependsOn && { permissibleValues: { type: 'dynamic', customAllowed: false, dependencies: dependsOn } }),
    state: { dependencies: [], facets: facets.filter(Boolean) },
    isMultiValued: field.many ?? false,
  };
}

function dataTypeOf({ type, classId, typeFilter, label, fields, opaque }: Field): Fields {
  if (type !== 'ref' && type !== 'complex') return { type: 'primitive', typeId: type.toUpperCase() };
  return {
    type,
    componentTypeId: IAAS_SERVICE,
    componentId: null,
    classId,
    typeFilter: typeFilter ?? null,
    label,
    ...(fields && !opaque && { schema: { fields: fields.map(describe) } }),
  };
}
