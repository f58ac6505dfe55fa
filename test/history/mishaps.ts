import { PATHS, RAW_HEADER } from '../support/raw.js';
import { isWrite } from '../support/rig.js';
import { KINDS } from './appliance.js';
import { addressOf, matches } from './model.js';
import { check } from './promises.js';

// The policies' path lies below the reservations', and their kind comes later in the list.
const kindOf = ({ path }) => KINDS.findLast((kind) => path.startsWith(PATHS[kind]));

const onWrites = ({ sandbox }, react) =>
  sandbox.intercept((request) =>
    isWrite(request) && !request.headers[RAW_HEADER] && kindOf(request) ? react(request, kindOf(request)) : undefined,
  );

/** What may go wrong while an apply runs. Each is set up before the run, and checked after it. */
export const MISHAPS = {
  'the appliance rejects creates and updates'(world) {
    const failedKinds = new Set();
    const lateDeletes = [];
    const stop = onWrites(world, ({ method }, kind) => {
      if (method !== 'DELETE') {
        failedKinds.add(kind);
        return { status: 400, body: { errors: [{ code: 10101, message: 'Invalid argument.' }] } };
      }
      if (failedKinds.has(kind)) lateDeletes.push(kind);
      return undefined;
    });
    return {
      stop,
      happened: () => failedKinds.size > 0,
      check: () => check(lateDeletes.length === 0, `a delete started after a write had failed: ${lateDeletes}`),
    };
  },

  'someone takes a policy into use during the first delete'(world) {
    let [tried, happened] = [false, false];
    const stop = onWrites(world, async ({ method, path }) => {
      if (method !== 'DELETE' || tried) return;
      tried = true;
      const others = (await world.console.look()).filter(({ id }) => !path.endsWith(id));
      const user = others.find(({ kind }) => kind === 'Reservation');
      const policy = others.findLast(
        (each) =>
          matches('ReservationPolicy/web-*', each) &&
          !each.storage &&
          !others.some(({ uses }) => uses.includes(each.id)) &&
          !world.project.manifests.some(
            ({ kind, metadata }) => kind === each.kind && metadata.name === each.name && !metadata.absent,
          ),
      );
      if (!user || !policy) return;
      await world.console.edit(user, { reservationPolicyId: policy.id });
      world.log(`console: give ${addressOf(user)} the policy ${policy.name}`);
      happened = true;
    });
    // That nothing goes while it is in use is checked after every run.
    return { stop, happened: () => happened };
  },
};
