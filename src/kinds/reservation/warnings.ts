import type { Path } from '../../core/changes.js';
import type { FieldChange } from '../../core/plan.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { entriesOf } from '../../vra/literals.js';
import { isNamedBy } from '../inventory.js';
import type { Problem } from '../kind.js';
import { touches } from '../wire.js';
import { storagePaths } from './capacity.js';
import type { LiveReservation, Wire } from './codec.js';
import { droppedPaths, dropsEveryPath, isQuotaCut } from './losses.js';
import { occupancyOf, summaryOf, visibleMachines } from './usage.js';

const CHECK_IN_CONSOLE = 'Look at its machines in the console before you apply.';

export async function removalWarnings(vra: VraClient, { raw }: LiveReservation): Promise<Problem[]> {
  if (!(await occupancyOf(vra, raw)).isUnknown) return [];
  return [warning(undefined, 'The appliance does not show whether it holds machines, and any would be stranded.')];
}

/** Where an update may strand machines but the appliance does not tell, and where it cuts a size below its use. */
export async function updateWarnings(
  vra: VraClient,
  live: LiveReservation,
  changes: readonly FieldChange[],
): Promise<Problem[]> {
  const warnings: Problem[] = [];
  if (touches(changes, 'computeResource') && (await occupancyOf(vra, live.raw)).isUnknown) {
    const message =
      'The appliance does not show whether it holds machines, and any would stay on the old compute resource.';
    warnings.push(warning(['computeResource'], message));
  }
  for (const { path, allocatedGB } of droppedPaths(live, changes)) {
    if (allocatedGB !== undefined) continue;
    const { machines, isUnknown } = await occupancyOf(vra, live.raw);
    if (!isUnknown && (!machines || dropsEveryPath(live, changes))) continue;
    const held = machines ? `It holds ${machines}, and the` : 'The';
    const message = `${held} appliance does not show whether machines have disks on ${quote(path.label ?? path.id)}. Dropping that path would strand them.`;
    warnings.push(warning(['storage'], message, 'To be safe, keep the path and set `enabled: false` on it.'));
  }
  for (const change of changes) warnings.push(...(await cutWarnings(vra, live, change)));
  return warnings;
}

async function cutWarnings(vra: VraClient, { raw }: LiveReservation, change: FieldChange): Promise<Problem[]> {
  const { path, field, before, after } = change;
  const [section, key = '', part] = path;
  const size = Number(after ?? 0);
  const isSize = section === 'memoryMB' || (section === 'storage' && part === 'sizeGB');
  if (section === 'machineQuota' ? !isQuotaCut(change) : !(isSize && size < Number(before))) return [];

  const { used, atMost } = await useOf(vra, raw, section, key);
  if (used > size) {
    const hint = 'Its machines keep running, but it takes no new ones until they use less.';
    return [warning(path, `${field} is cut to ${size}, but its machines already use ${used}.`, hint)];
  }
  if (atMost <= size) return [];
  const { machines, isUnknown } = await occupancyOf(vra, raw);
  if (!machines && !isUnknown) return [];
  return [warning(path, `${field} is cut to ${size}, and the appliance does not show how much its machines use.`)];
}

/** The bounds of what machines use of one size, in that field's unit. */
async function useOf(
  vra: VraClient,
  raw: Wire,
  section: string | undefined,
  pathKey: string,
): Promise<{ used: number; atMost: number }> {
  const exactly = (used: number): { used: number; atMost: number } => ({ used, atMost: used });
  if (section === 'machineQuota') return { used: (await visibleMachines(vra, raw)).length, atMost: Infinity };
  if (section === 'memoryMB') {
    const { memory } = await summaryOf(vra, raw);
    return memory ? exactly(Math.round(memory.usedGB * 1024)) : { used: 0, atMost: Infinity };
  }
  const paths = storagePaths(entriesOf(raw.extensionData));
  const ref = pathKey.startsWith('id:') ? { id: pathKey.slice('id:'.length) } : pathKey;
  const allocated = paths.find(({ path }) => isNamedBy(path, ref))?.allocatedGB;
  if (allocated !== undefined) return exactly(allocated);
  const { storage } = await summaryOf(vra, raw);
  return storage && paths.length === 1 ? exactly(storage.usedGB) : { used: 0, atMost: storage?.usedGB ?? Infinity };
}

function warning(path: Path | undefined, message: string, hint = CHECK_IN_CONSOLE): Problem {
  return { severity: 'warning', path, message, hint };
}
