// What the commands share. A run is the options of one command, with what the story and the model need beside them.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkOut, PLAN_FILE } from './checkout.js';
import { withId } from './model.js';
import { isOwned, sparesOf } from './stakes.js';

const REACHABLE = ['here', 'console address', 'unsaid'];

/** Checks the project out, and chooses an environment. A run that is not `careful` forgets that now and then. */
export function prepare(world, { careful, spelling = undefined }) {
  const { dice, project, repository, env } = world;
  rmSync(planFileIn(world), { force: true });
  const files = checkOut(world, spelling);
  const home = join(repository, 'infra');
  const reachable = Object.keys(project.environments).filter((name) => REACHABLE.includes(project.environments[name]));
  const environment = careful || dice.chance(0.93) ? dice.pick(reachable) : undefined;
  world.figures.commands++;
  world.sandbox.requests.length = 0;
  // The file that a slip will hit. It matters most if `owns` would delete what it declares.
  const exposed = sparesOf(world).filter((each) => each.file in files && isOwned(world, each));
  const file = (dice.chance(0.8) && dice.pick(exposed)?.file) || dice.pick(Object.keys(files));
  return { cwd: repository, dir: home, home, files, file, environment, env, spelling, vars: spelling?.vars };
}

export function announce(world, command, run) {
  const { environment, target, destroy, allowReplace, record, spelling, said, mishap } = run;
  const flags = [
    environment && `--env ${environment}`,
    target && `--target "${target}"`,
    destroy && '--destroy',
    allowReplace && '--allow-replace',
    record === false ? '--no-record' : record && '--record FILE',
  ];
  const asides = [spelling?.said, said, mishap].filter(Boolean).map((each) => `(${each})`);
  world.log(['$ vraform', command, ...flags, ...asides].filter(Boolean).join(' '));
}

export function report(world, { refusal, outcome, steps }) {
  if (refusal) world.figures.refusals++;
  const lines = steps?.map(
    ({ action, address, status, error }) => `${action} ${address}: ${status}${error ? ` (${error.message})` : ''}`,
  );
  world.log(
    `  ${refusal ? `refused: ${refusal}` : outcome === 'declined' ? 'declined' : lines.join('; ') || 'no changes'}`,
  );
}

/** Where plans are saved: beside the project, as the example pipelines do. */
export const planFileIn = ({ repository }) => join(repository, PLAN_FILE);

/** Where a saved plan is applied. Only in the first two does the user point to the project. */
export function someFolder({ dice, repository }, { home }) {
  return dice.pick([
    { said: 'in the project', cwd: home, dir: undefined, seesProject: true },
    { said: 'with --dir', cwd: repository, dir: home, seesProject: true },
    { said: 'in the root of the repository', cwd: repository, dir: undefined, seesProject: false },
    { said: 'in the folder above the repository', cwd: dirname(repository), dir: undefined, seesProject: false },
  ]);
}

/** The files of the records that lie in the repository's `.vraform` folders. */
export function recordsIn({ repository }) {
  return ['..', '.', 'infra', 'infra/core', 'infra/apps']
    .map((folder) => join(repository, folder, '.vraform/applied'))
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []))
    .filter((path) => /\d{8}T\d{9}Z-\w+\.json$/.test(path));
}

/** Runs a command that may write, looks at the appliance, and adds the run to the world's history. */
export async function execute(world, run, command, originOf) {
  const [before, records, { meddlings }] = [world.live, recordsIn(world), world];
  // An edit that the console has tried in vain is not one of the command's writes.
  world.sandbox.requests.length = 0;
  const result = await command();
  report(world, result);
  const hasRun = !result.refusal && result.outcome !== 'declined' && result.steps.length > 0;
  if (!result.refusal) world.commandedFor.add(run.environment);
  const done = { ...run, before, result, meddlings, kinds: [...world.kinds] };
  const writes = await world.look((object) => ({ ...originOf(object), run: done }));
  for (const { id, kind } of world.live) if (!withId(before, id)) world.figures.created.add(kind);
  const recordFile = run.record ?? recordsIn(world).find((path) => !records.includes(path));
  Object.assign(done, { after: world.live, writes, recordFile });
  if (hasRun) world.runs.push(done);
  return done;
}
