import { RAW_HEADER } from '../support/raw.js';
import { isWrite } from '../support/rig.js';
import { familyOf } from './families.js';
import { addressOf, requestFor, withId } from './model.js';
import { usersOf } from './plain.js';
import { check } from './promises.js';
import { KINDS, mapTexts, traitsOf } from './traits.js';

const onWrites = ({ sandbox }, react) =>
  sandbox.intercept((request) => (isWrite(request) && !request.headers[RAW_HEADER] ? react(request) : undefined));

const objectAt = ({ live }, path) => live.find(({ kind, key }) => path === `${traitsOf(kind).path}/${key}`);

/** What may go wrong while an apply runs. Each is set up before the run, and checked after it. */
export const MISHAPS = {
  'the appliance rejects creates and updates'(world, scene) {
    const failedKinds = new Set();
    const lateDeletes = [];
    let happened = false;
    const stop = onWrites(world, ({ method, path }) => {
      const object = objectAt(scene, path);
      if (method === 'DELETE') {
        const isLate = object && failedKinds.has(object.kind) && requestFor(scene, object);
        if (isLate) lateDeletes.push(addressOf(object));
        return undefined;
      }
      happened = true;
      // Some deletes begin with an update, or are one.
      if (!object || !requestFor(scene, object))
        failedKinds.add(object?.kind ?? KINDS.find((kind) => traitsOf(kind).path === path));
      return { status: 400, body: { errors: [{ code: 10101, message: 'Invalid argument.' }] } };
    });
    return {
      stop,
      happened: () => happened,
      check: () => check(lateDeletes.length === 0, `a delete started after a write had failed: ${lateDeletes}`),
    };
  },

  'someone takes an object into use during the first delete'(world, scene) {
    let [tried, happened] = [false, false];
    const stop = onWrites(world, async ({ method, path }) => {
      if (method !== 'DELETE' || tried) return;
      tried = true;
      const live = (await world.console.look(world.live)).filter(({ key }) => !path.endsWith(`/${key}`));
      const isDoomed = (each) => withId(scene.live, each.id) && requestFor(scene, withId(scene.live, each.id));
      const [user, used, doomed] =
        live
          .filter((each) => isDoomed(each) && usersOf({ live }, each).length === 0)
          .flatMap((each) =>
            live
              .filter((other) => familyOf(world.families, other) === familyOf(world.families, each))
              .flatMap((other) => usersOf({ live }, other).map((user) => [user, other, each])),
          )
          .findLast(([user]) => world.console.canEdit(user)) ?? [];
      const repoint = (row) => mapTexts(row, (text) => (text === used.key ? doomed.key : text));
      happened = Boolean(user) && (await world.console.edit(user, repoint));
      if (!happened) return;
      world.meddlings++;
      world.log(`console: let ${addressOf(user)} use ${addressOf(doomed)}`);
    });
    // That nothing goes while it is in use is checked after every run.
    return { stop, happened: () => happened };
  },
};
