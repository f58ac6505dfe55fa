import type { Plan } from '../core/plan.js';
import { snapshotText } from '../core/snapshot-note.js';

/** Which appliance a result is about. `shown` escapes each name for the medium. */
export function originText(
  { url, tenant, environment, snapshot }: Pick<Plan, 'url' | 'tenant' | 'environment' | 'snapshot'>,
  shown: (name: string) => string,
): string {
  const place = `${shown(url)}, tenant ${shown(tenant)}${environment === undefined ? '' : `, environment ${shown(environment)}`}`;
  // A plan file may hold any text as its time.
  return snapshot
    ? `${place}, ${snapshotText({ ...snapshot, takenAt: snapshot.takenAt.replace(/[^\dT:-]/g, '') })}`
    : place;
}
