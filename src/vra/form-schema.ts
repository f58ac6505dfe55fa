import { type Json, sameJson } from '../core/json.js';
import { type Entry, findEntry, itemsOf, type Literal, plainValue } from './literals.js';

/** A field of a server-side schema, which says what a map of literals may hold. */
export interface FormField {
  readonly id: string;
  readonly label?: string | null;
  readonly isMultiValued?: boolean;
  readonly dataType: {
    readonly type: string;
    readonly typeId?: string;
    readonly classId?: string | null;
    readonly componentTypeId?: string | null;
    readonly schema?: { readonly fields?: readonly FormField[] } | null;
  };
  readonly permissibleValues?: {
    readonly type: string;
    readonly customAllowed?: boolean;
    readonly dependencies?: readonly string[];
    readonly values?: readonly PermissibleValue[];
  } | null;
  readonly state?: { readonly facets?: readonly { readonly type: string; readonly value?: Clause }[] } | null;
}

export interface PermissibleValue {
  readonly underlyingValue: Literal;
  readonly label?: string | null;
}

interface Clause {
  readonly type: string;
  readonly value?: Literal;
  readonly path?: string;
  readonly subClause?: Clause;
  readonly subClauses?: readonly Clause[];
  readonly operator?: { readonly type: string };
  readonly leftOperand?: Clause;
  readonly rightOperand?: Clause;
}

/** The value of a facet such as `mandatory`, given the field's siblings. Undefined when it cannot be told. */
export function facetOf(field: FormField, facet: string, siblings: readonly Entry[] = []): Json | undefined {
  return evaluate(field.state?.facets?.find(({ type }) => type === facet)?.value, siblings);
}

export function isDefined(entries: readonly Entry[], key: string): boolean {
  return itemsOf(findEntry(entries, [key])?.value).length > 0;
}

function evaluate(clause: Clause | undefined, entries: readonly Entry[]): Json | undefined {
  const parts = (): (Json | undefined)[] => (clause?.subClauses ?? []).map((part) => evaluate(part, entries));
  switch (clause?.type) {
    case 'constant':
    case 'constantClause':
      return plainValue(clause.value);
    case 'path':
      return plainValue(findEntry(entries, [clause.path ?? ''])?.value);
    case 'not': {
      const inner = evaluate(clause.subClause, entries);
      return inner === undefined ? undefined : !inner;
    }
    case 'and':
      return parts().includes(undefined) ? undefined : parts().every(Boolean);
    case 'or':
      return parts().includes(undefined) ? undefined : parts().some(Boolean);
    case 'expression':
      if (clause.operator?.type === 'isDefined') return isDefined(entries, clause.leftOperand?.path ?? '');
      if (clause.operator?.type !== 'equals') return undefined;
      return sameJson(evaluate(clause.leftOperand, entries), evaluate(clause.rightOperand, entries));
    default:
      return undefined;
  }
}
