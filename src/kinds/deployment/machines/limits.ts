// The least and the most that a blueprint allows. Its request form tells them to any user who may request it.
import type { JsonObject } from '../../../core/json.js';
import type { VraClient } from '../../../vra/client.js';
import { isErrorAnswer } from '../../../vra/errors.js';
import { type Literal, plainValue } from '../../../vra/literals.js';
import type { Problem } from '../../kind.js';
import { requestsPath } from '../catalog.js';

interface FormField {
  id?: string;
  dataType?: { schema?: Form | null } | null;
  state?: { facets?: { type?: string; value?: { value?: Literal | null } | null }[] | null } | null;
}

interface Form {
  fields?: FormField[] | null;
}

/** The values that a step asks for in one component, by their keys in a request. */
export interface Demand {
  readonly component: string;
  readonly values: JsonObject;
}

/** By its key in a request: the manifest's field, and how a message names an amount of it. */
const LIMITED: Readonly<Record<string, readonly [field: string, unit: string]>> = {
  _cluster: ['count', 'machines'],
  cpu: ['cpu', 'CPUs'],
  memory: ['memoryMB', 'MB of memory'],
  storage: ['disks', 'GB on all disks together'],
};

export async function checkLimits(
  vra: VraClient,
  itemId: string | undefined,
  demands: readonly Demand[],
): Promise<Problem[]> {
  const asked = demands.flatMap(({ component, values }) =>
    Object.entries(LIMITED).flatMap(([key, [field, unit]]) =>
      typeof values[key] === 'number' ? [{ component, key, field, unit, amount: values[key] }] : [],
    ),
  );
  if (asked.length === 0) return [];
  const form = itemId === undefined ? undefined : await readForm(vra, itemId);
  const problems = asked.flatMap(({ component, key, field, unit, amount }): Problem[] => {
    const fields = form && fieldsOf(form, component);
    if (!fields) {
      const message = `The blueprint's limits for ${component} were not checked, because the appliance does not show them.`;
      return [
        { severity: 'warning', message, hint: 'It checks them when the step runs.', path: ['machines', component] },
      ];
    }
    const facets = fields.find(({ id }) => id === key)?.state?.facets ?? [];
    const [min, max] = ['minValue', 'maxValue'].map((type) =>
      Number(plainValue(facets.find((facet) => facet.type === type)?.value?.value) ?? Number.NaN),
    );
    const limit = amount < Number(min) ? `at least ${min}` : amount > Number(max) ? `at most ${max}` : undefined;
    if (!limit) return [];
    const message = `The blueprint allows ${component} ${limit} ${unit}, not ${amount}.`;
    const hint = 'Stay within the limit, or change the blueprint first.';
    return [{ severity: 'error', message, hint, path: ['machines', component, field] }];
  });
  // The machines of one component mostly ask for the same.
  return [...new Map(problems.map((problem) => [problem.message, problem])).values()];
}

export function readForm(vra: VraClient, itemId: string): Promise<Form | undefined> {
  const read = (): Promise<Form | undefined> =>
    vra.get<Form>(`${requestsPath(itemId)}/schema`).catch((error: unknown) => {
      if (!isErrorAnswer(error)) throw error;
      return undefined;
    });
  return vra.cache.read(`request-form/${itemId}`, 'any', read);
}

/** The component may be in a nested blueprint. */
function fieldsOf(form: Form, component: string): FormField[] | undefined {
  for (const { id, dataType } of form.fields ?? []) {
    const found =
      id === component ? dataType?.schema?.fields : dataType?.schema && fieldsOf(dataType.schema, component);
    if (found) return found;
  }
  return undefined;
}
