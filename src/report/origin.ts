import type { Plan } from '../core/plan.js';

/** Which appliance a result is about. `shown` escapes each name for the medium. */
export function originText(
  { url, tenant, environment }: Pick<Plan, 'url' | 'tenant' | 'environment'>,
  shown: (name: string) => string,
): string {
  return `${shown(url)}, tenant ${shown(tenant)}${environment === undefined ? '' : `, environment ${shown(environment)}`}`;
}
