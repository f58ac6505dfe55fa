import type { JsonObject } from '../../core/json.js';
import type { Step } from '../../core/plan.js';
import type { Kind, Live, Preflight, Problem } from '../../kinds/kind.js';
import type { VraClient } from '../../vra/client.js';

export type Change = Pick<Step, 'action' | 'name' | 'before' | 'after' | 'attachment' | 'secrets'> &
  Partial<Pick<Step, 'changes'>>;
type Outlook = Pick<Preflight<JsonObject, unknown>, 'isProvided' | 'isChanging' | 'idOf' | 'specOf'>;

/** Asks the kind what would make a step fail. It is asked when planning, and again before a saved plan runs. */
export async function preflight(
  vra: VraClient,
  kind: Kind,
  step: Change,
  live: Live | undefined,
  outlook: Outlook,
): Promise<Problem[]> {
  const { name, after: spec, attachment, changes = [], secrets = {} } = step;
  const action = step.action === 'update' ? 'update' : 'create';
  const write = { ...outlook, action, name, attachment, changes, secrets: Object.keys(secrets) } as const;
  const removal =
    live && action !== 'update' ? await kind.preflight?.(vra, { ...outlook, action: 'delete', live }) : [];
  const writing =
    spec && (await kind.preflight?.(vra, { ...write, spec, live: action === 'update' ? live : undefined }));
  return [...(removal ?? []), ...(writing ?? [])];
}
