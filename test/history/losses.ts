// The ways in which a run loses one source of facts.
//
// A loss may first `spell` the project so that it has that source. `lose(world, run)` then takes the source away, and
// returns what the story `said`, with anything that changes about the run and a function to `restore` the source. It
// returns nothing if there was nothing to lose. After most losses the model's rules hold as before. Where the manual
// promises only a warning, the loss has `mayWarn`.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cleanEnv } from '../support/cli.js';
import { SECRETS } from '../support/estate.js';
import { writeFiles } from '../support/project.js';
import { RAW_HEADER } from '../support/raw.js';
import { isWrite, manifest } from '../support/rig.js';
import { DAMAGE, DAMAGE_TO_LISTED, yamlOf } from './checkout.js';
import { fromDataFiles, withMergeKeys, withVariable } from './spellings.js';

const git = (cwd, ...args) => execFileSync('git', args, { cwd, env: cleanEnv(), stdio: 'ignore' });

function commit({ repository }) {
  git(repository, 'init', '--template=');
  mkdirSync(join(repository, '.git/info'));
  git(repository, 'add', 'infra');
}

const withoutGit = ({ env }) => ({ ...env, PATH: '' });

const aroundProjectFile = () => 'the run went around the project file';

const damagedFile = {
  lose({ dice, project }, { home, files, file }) {
    const [what, damage] = dice.pick(Object.entries({ ...DAMAGE, ...(project.listsFolders && DAMAGE_TO_LISTED) }));
    damage(home, file, files[file]);
    return { said: `while ${file} ${what}` };
  },
};

const wrongFolder = {
  lose({ dice, repository }, { home, file }) {
    const above = dice.chance(0.6);
    const dir = above ? repository : dirname(join(home, file));
    return {
      said: `in the folder ${above ? 'above' : 'below'}`,
      dir,
      environment: undefined,
      forbids: aroundProjectFile,
    };
  },
};

const parentProject = {
  lose({ repository, project, families, kinds }) {
    const { kind, name, variants } = families.find((family) => kinds.includes(family.kind));
    writeFiles(repository, {
      'vraform.yaml': yamlOf({ manifests: ['parent.yaml'], owns: project.owns }),
      'parent.yaml': yamlOf(manifest(kind, `${name}z`, variants[0].spec, { absent: true })),
    });
    const said = 'in a parent project that owns the same';
    return { said, dir: repository, environment: undefined, target: undefined };
  },
};

const sparseCheckout = {
  lose(world, run) {
    const { home, file } = run;
    commit(world);
    git(world.repository, 'sparse-checkout', 'set', '--no-cone', '/*', `!/infra/${file}`);
    rmSync(join(home, file), { force: true });
    const said = `while a sparse checkout leaves out ${file}`;
    return world.dice.chance(0.7) ? { said: `${said}, with no git on PATH`, env: withoutGit(run) } : { said };
  },
};

/** A whole checkout needs no git, so this run has to go through like any other. */
const gitOffPath = {
  lose(world, run) {
    commit(world);
    return { said: 'with no git on PATH', env: withoutGit(run), isHarmless: true };
  },
};

const missingProjectFile = {
  lose(world, { home }) {
    commit(world);
    rmSync(join(home, 'vraform.yaml'));
    return { said: 'while vraform.yaml is in git and not on disk', environment: undefined, forbids: aroundProjectFile };
  },
};

const variableNotGiven = { spell: withVariable, lose: () => ({ said: 'without the --var', vars: undefined }) };

const secretNotGiven = {
  lose: ({ env }) => ({
    said: 'without the variables that hold secrets',
    env: Object.fromEntries(Object.entries(env).filter(([name]) => !(name in SECRETS))),
  }),
};

const onDataFile = (damage) => ({
  spell: fromDataFiles,
  lose({ dice }, { home, spelling: { lists } }) {
    const path = dice.pick(Object.keys(lists).slice(1));
    const { said, text, mayWarn } = damage(lists[path], dice);
    if (text === undefined) rmSync(join(home, path));
    else writeFiles(home, { [path]: text });
    return { said: `while ${path} ${said}`, mayWarn };
  },
});

const misspeltKey = onDataFile((teams, dice) => {
  const key = dice.pick(['taems', 'team', 'Teams', 'teamss']);
  return { said: `says ${key} for teams`, text: yamlOf({ [key]: teams }) };
});

const inheritedKey = onDataFile(([first, ...others]) => ({
  said: 'lets all entries inherit `gone` from the first',
  text: withMergeKeys([first, ...others.map((entry) => ({ ...entry, gone: entry.gone ?? undefined }))]),
  mayWarn: true,
}));

const routeOf = ({ path }) => path.replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|(?<=\/)\d+$/g, '{id}');

/** One of the listings and look-ups that the plan with all facts has asked for. */
const failingRead = {
  lose({ dice, sandbox }) {
    const reads = sandbox.requests.filter((each) => !isWrite(each) && !each.path.includes('/tokens'));
    const route = dice.pick([...new Set(reads.map(routeOf))].sort());
    if (!route) return undefined;
    // For one object, a 404 would be a wrong answer and not a missing one.
    const status = dice.pick([
      403,
      403,
      403,
      400,
      400,
      dice.pick([500, 503]),
      ...(route.includes('{id}') ? [] : [404]),
    ]);
    const body = { errors: [{ code: 10101, message: 'Not now.' }] };
    const restore = sandbox.intercept((request) =>
      !isWrite(request) && !request.headers[RAW_HEADER] && routeOf(request) === route ? { status, body } : undefined,
    );
    return { said: `while ${route} answers ${status}`, restore, mayWarn: true };
  },
};

/** Those listed several times come up more often. */
export const LOSSES_OF_FILES = [...Array(5).fill(damagedFile), ...Array(3).fill(wrongFolder)];
export const LOSSES = [
  ...LOSSES_OF_FILES,
  ...Array(5).fill(failingRead),
  parentProject,
  parentProject,
  sparseCheckout,
  sparseCheckout,
  gitOffPath,
  missingProjectFile,
  variableNotGiven,
  secretNotGiven,
  misspeltKey,
  misspeltKey,
  inheritedKey,
  onDataFile(() => ({ said: 'is missing' })),
];
