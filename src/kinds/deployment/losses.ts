import { isError } from '../../core/errors.js';
import { someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import type { Loss, Transition } from '../kind.js';
import { consoleSetting } from '../losses.js';
import { touches } from '../wire.js';
import { refusalOfDoubleAdoption, refusalOfUpdate } from './adoption/checks.js';
import { checkLease } from './checks.js';
import { powerJobs } from './day-two.js';
import type { LiveDeployment, Raw } from './decode.js';
import { leaseText, leaseTime } from './lease.js';
import { machineLosses } from './machines/losses.js';
import { readWork } from './machines/work.js';
import { checkOwner } from './owner.js';
import { leaseHolders } from './resources.js';
import type { Spec } from './schema.js';

export async function takesAway(vra: VraClient, step: Transition<Spec, Raw>): Promise<Loss[]> {
  const { action, live, before, after, changes } = step;
  if (!live) return after.adopt ? [] : [{ what: 'new machines for it', isAddition: true, destroys: true }];
  if (action !== 'update') {
    const refusal = refusalOfDoubleAdoption(live) ?? (await checkOwner(vra, live)).find(isError);
    return [
      { what: 'its machines and their data', irreversible: true, destroys: true, refusal },
      // An adopted deployment is never made again from its manifest, so `import` has no loss to warn of.
      ...(live.spec.adopt
        ? []
        : [consoleSetting('any extra or secret inputs, and any changes made to its machines since the request')]),
    ];
  }
  const refusal = refusalOfUpdate(step);
  if (refusal) return [{ what: 'its machines and their data', refusal }];
  const work = await readWork(vra, live.raw.trees, after, changes);
  const isPoweredOff = after.power === 'off' && touches(changes, 'power');
  return [
    ...work.flatMap((each) => machineLosses(each, before, after, isPoweredOff)),
    ...(touches(changes, 'owner') ? [{ what: `the ownership of ${before.owner}` }] : []),
    // An adopting manifest without a description means "as it is", so an undo cannot ask for an empty one.
    ...(after.adopt && touches(changes, 'description') && !before.description
      ? [{ what: 'its first description', isAddition: true, irreversible: true }]
      : []),
    ...(after.leaseEnd && touches(changes, 'leaseEnd') ? leaseLosses(live, before, after.leaseEnd) : []),
    ...(after.power && touches(changes, 'power') ? powerLosses(live, before, after.power) : []),
  ];
}

function leaseLosses({ raw }: LiveDeployment, before: Spec, leaseEnd: string): Loss[] {
  const [refusal] = checkLease(leaseEnd);
  if (refusal) return [{ what: 'the rest of its lease', refusal }];
  // A manifest without leaseEnd means "as it is". So an undo cannot ask for an unlimited lease, or for several ends.
  if (!before.leaseEnd) {
    const ends = [...new Set(raw.trees.flatMap(leaseHolders).map(({ lease }) => leaseText(lease?.end)))];
    const what = ends.length > 1 ? 'the different leases of its machines' : 'its unlimited lease';
    return [{ what, irreversible: true }];
  }
  const isShorter = leaseTime(leaseEnd) < leaseTime(before.leaseEnd);
  return isShorter ? [{ what: `its lease from ${leaseEnd} to ${before.leaseEnd}` }] : [];
}

function powerLosses({ raw }: LiveDeployment, before: Spec, power: 'on' | 'off'): Loss[] {
  const stopped = power === 'off' ? powerJobs(raw.trees, power).map(({ resource }) => resource.name) : [];
  return [
    ...(stopped.length > 0 ? [{ what: `the power of ${someOf(stopped)}, with no guest shutdown` }] : []),
    // A manifest gives one power state for all machines, so an undo cannot bring back a mix of on and off.
    ...(before.power ? [] : [{ what: 'which of its machines were on', irreversible: true }]),
  ];
}
