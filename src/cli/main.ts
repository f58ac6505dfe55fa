import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { messageOf, VraformError } from '../core/errors.js';
import { terminalText } from '../report/escape.js';
import { addApply } from './commands/apply.js';
import { addContent } from './commands/content.js';
import { addDoctor } from './commands/doctor.js';
import { addDrift } from './commands/drift.js';
import { addGet } from './commands/get.js';
import { addImport } from './commands/import.js';
import { addInit } from './commands/init.js';
import { addPlacement } from './commands/placement.js';
import { addPlan, addShow } from './commands/plan.js';
import { addPull } from './commands/pull.js';
import { addRender } from './commands/render.js';
import { addSandbox } from './commands/sandbox.js';
import { addSnapshot } from './commands/snapshot.js';
import { addUndo } from './commands/undo.js';
import { addValidate } from './commands/validate.js';
import { addWorkItems } from './commands/work-items.js';
import { addExamples } from './flags.js';
import { collectGarbageSooner } from './memory.js';
import { Terminal } from './terminal.js';

// Each command imports its work only when it runs, which keeps start-up short.
const COMMANDS = [
  addInit,
  addValidate,
  addRender,
  addPlan,
  addApply,
  addUndo,
  addShow,
  addDrift,
  addPlacement,
  addImport,
  addPull,
  addGet,
  addSnapshot,
  addDoctor,
  addWorkItems,
  addContent,
  addSandbox,
];

const CONNECTION_HELP = `
Connection:
  VRA_URL, VRA_TENANT                          or an environment of vraform.yaml, with --env
  VRA_USERNAME and VRA_PASSWORD, or VRA_TOKEN  the login; no flag or project setting can hold it
  VRA_CA_FILE                                  a certificate to trust: the appliance's, or an authority's
  HTTPS_PROXY, NO_PROXY                        a proxy, as in http://proxy.example.com:3128, and the hosts that bypass it

Exit codes: 0 success, 1 error or refusal, 2 changes or drift, 3 waiting on the appliance.`;

const terminal = new Terminal();
let showsTrace = true;
const program = new Command('vraform')
  .description('Plan and apply YAML manifests against VMware vRealize Automation 7.x.')
  .configureOutput({ writeOut: (text) => terminal.out(text) })
  .version(manifest.version)
  .showHelpAfterError('(Add --help for usage and examples.)')
  .exitOverride()
  .addHelpText('after', CONNECTION_HELP)
  .hook('preAction', (_program, command) => {
    terminal.wantsJson = command.opts().format === 'json';
    showsTrace = command.opts().verbose || !command.options.some(({ long }) => long === '--verbose');
  });
addExamples(program, ['vraform sandbox', 'vraform init infra', 'vraform plan infra', 'vraform help apply']);
for (const add of COMMANDS) add(program, terminal);

function report(error: unknown): void {
  if (error instanceof CommanderError) terminal.exitWith(error.exitCode);
  else if (error instanceof VraformError) terminal.fail(error);
  else {
    const advice = showsTrace ? 'Report the trace below.' : 'Run with --verbose and report the output.';
    const hint = `This is a bug in vraform ${manifest.version}. ${advice}`;
    terminal.fail({ code: 'internal', message: `Unexpected error: ${messageOf(error)}`, hint, diagnostics: [] });
    const stack = showsTrace && error instanceof Error ? (error.stack ?? '') : '';
    terminal.err(stack.split('\n').map(terminalText).join('\n'));
  }
}

/** Commander's `help` reads only one name, so `help content export` is handed on as `content help export`. */
function withNestedHelp(args: readonly string[]): readonly string[] {
  const [first, group = '', ...rest] = args;
  const hasSubcommand = program.commands
    .find((command) => command.name() === group)
    ?.commands.some((command) => command.name() === rest[0]);
  return first === 'help' && hasSubcommand ? [group, 'help', ...rest] : args;
}

process.on('uncaughtException', (error) => {
  report(error);
  process.exit(1);
});
collectGarbageSooner();
program.parseAsync(withNestedHelp(process.argv.slice(2)), { from: 'user' }).catch(report);
