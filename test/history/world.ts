import { scratchFolder } from '../support/cli.js';
import { openConsole } from './appliance.js';
import { diceFor } from './dice.js';
import { addressOf, coveredBy } from './model.js';

/** All that one history works on. `farAway` is a second appliance, which environments may name but no run is for. */
export async function createWorld(seed, sandbox, farAway, log) {
  const { url, tenant } = sandbox;
  const world = {
    dice: diceFor(seed),
    sandbox,
    console: await openConsole(sandbox),
    repository: scratchFolder(),
    places: {
      here: { url, tenant },
      'console address': { url: `${url}/vcac/org/${tenant}/`, tenant },
      unsaid: {},
      'other tenant': { url, tenant: 'other' },
      'far away': { url: farAway.url, tenant },
    },
    project: undefined,
    live: [],
    everLive: [],
    lastCovered: new Map(),
    notes: 0,
    figures: { commands: 0, refusals: 0, removals: 0, plainSweeps: 0 },
    log,

    /** Reads the appliance again, and notes which objects `protect` covers by name. */
    async look() {
      world.live = await world.console.look();
      const known = world.everLive.map(addressOf);
      world.everLive.push(...world.live.filter((each) => !known.includes(addressOf(each))));
      world.noteProtection();
    },

    noteProtection() {
      const { project, live, lastCovered } = world;
      for (const entry of lastCovered.keys()) if (!project.protect.includes(entry)) lastCovered.delete(entry);
      for (const entry of project.protect) {
        const ids = coveredBy({ project, live }, entry).map(({ id }) => id);
        if (ids.length > 0) lastCovered.set(entry, ids);
      }
    },

    /** Makes one of `edits`, in the files or at the console. */
    async edit(where, edits) {
      const made = await world.dice.pick(edits)(world);
      if (!made) return;
      log(`${where}: ${made}`);
      if (where === 'console') await world.look();
      else world.noteProtection();
    },
  };
  return world;
}
