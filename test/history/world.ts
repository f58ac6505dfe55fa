import { join } from 'node:path';
import { scratchFolder } from '../support/cli.js';
import { SECRETS } from '../support/estate.js';
import { isWrite } from '../support/rig.js';
import { familiesFor } from './families.js';
import { coveredBy, withId } from './model.js';
import { traitsOf } from './traits.js';

/** An undo takes the secret of an object that has no manifest from a variable. */
function secretsForUndo(families) {
  const variables = families.flatMap(({ kind, names }) =>
    traitsOf(kind).secrets.flatMap((field) => names.map((name) => `UNDO_${name}_${field}`.replace(/\W+/g, '_'))),
  );
  // A JSON mapping will do both as a password and as secret inputs.
  return Object.fromEntries(variables.map((variable) => [variable.toUpperCase(), '{ }']));
}

/** All that one history works on. `farAway` is a second appliance, which environments may name but no run is for. */
export function createWorld({ dice, sandbox, farAway, isSystem, log }) {
  const login = isSystem ? sandbox.systemEnv : sandbox.env;
  const { VRA_URL: url, VRA_TENANT: tenant } = login;
  const families = familiesFor(sandbox.release, isSystem);
  // It has a folder to itself, because vraform looks around a project for records and for other projects.
  const repository = join(scratchFolder(), 'work/repository');
  const world = {
    dice,
    sandbox,
    isSystem,
    families,
    env: { ...login, ...SECRETS, ...secretsForUndo(families) },
    repository,
    places: {
      here: { url, tenant },
      'console address': { url: `${url}/vcac/org/${tenant}/`, tenant },
      unsaid: {},
      'other tenant': { url, tenant: 'other' },
      'far away': { url: farAway.url, tenant },
    },
    /** The kinds that the project has declared. */
    kinds: [],
    console: undefined,
    project: undefined,
    live: [],
    everLive: [],
    lastCovered: new Map(),
    /** The applies and undos that had something to do, oldest first. */
    runs: [],
    /** The environments that have been applied, with or without changes. */
    commandedFor: new Set(),
    /** How many edits the console has made. */
    meddlings: 0,
    notes: 0,
    figures: { commands: 0, refusals: 0, removals: 0, plainSweeps: 0, plainUndos: 0, losses: 0, created: new Set() },
    log,

    /** Reads the appliance again. `originOf` says what a new object was made from. Resolves to the writes since. */
    async look(originOf = (_object) => undefined) {
      const writes = sandbox.requests.splice(0).filter(isWrite);
      const known = world.live;
      world.live = await world.console.look(known, writes);
      for (const object of world.live.filter(({ id }) => !withId(known, id))) {
        object.origin = originOf(object);
        world.everLive.push(object);
      }
      world.noteProtection();
      return writes;
    },

    /** Notes which objects `protect` covers by name. */
    noteProtection() {
      const { project, live, lastCovered } = world;
      for (const entry of lastCovered.keys()) if (!project.protect.includes(entry)) lastCovered.delete(entry);
      for (const entry of project.protect) {
        const ids = coveredBy({ project, live }, entry).map(({ id }) => id);
        if (ids.length > 0) lastCovered.set(entry, ids);
      }
    },

    /** What the model judges a run by. */
    scene(run) {
      const { project, live } = world;
      const lastCovered = new Map(world.lastCovered);
      return { ...run, project: copyOf(project), live, lastCovered, families, release: sandbox.release };
    },

    /** Makes one of `edits`, in the files or at the console. */
    async edit(where, edits) {
      const watched = world.kinds.length;
      const made = await world.dice.pick(edits)(world);
      if (!made) return;
      log(`${where}: ${made}`);
      // The appliance may have come with objects of a kind that is new to the project, and no run has made those.
      if (world.kinds.length > watched) await world.look();
      if (where === 'files') return world.noteProtection();
      world.meddlings++;
      await world.look();
    },

    revertTo(project, what) {
      log(`files: revert ${what}`);
      world.project = copyOf(project);
      world.noteProtection();
    },
  };
  return world;
}

export const copyOf = (project) => ({ ...structuredClone({ ...project, files: {} }), files: { ...project.files } });
