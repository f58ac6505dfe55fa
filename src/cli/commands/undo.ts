import type { Command } from 'commander';
import { earlierAdvice, GIT_ADVICE, RESUME_ADVICE, undoHeading } from '../../report/undo.js';
import {
  addExamples,
  addFormatFlag,
  addGateFlags,
  addRunFlags,
  addTargetFlag,
  planOptions,
  refuseSnapshotFlag,
} from '../flags.js';
import type { Terminal } from '../terminal.js';
import { type ApplyFlags, addApplyFlags, isFile, printResult, recordingOf, reviewer } from './apply.js';
import { PLAN_FORMATS, PLAN_IS_SAVED, printPlan, savePlan } from './plan.js';

interface Flags extends ApplyFlags {
  readonly out?: string;
}

export function addUndo(program: Command, terminal: Terminal): void {
  const command = program
    .command('undo [dir-or-record]')
    .description('take back the last apply: show the reverse plan, ask, and run it')
    .option('--out <file>', 'only save the reverse plan, for `apply <file>`')
    .option(
      '--dir <dir>',
      'with a record: the project, for its protect, maxDeletes and caFile (default: the one that it came from, or .)',
    );
  addGateFlags(
    addTargetFlag(addApplyFlags(command)),
    "allow requesting or destroying machines, resetting a prefix's counter, and deleting an object with all that has been put in it since",
  );
  addFormatFlag(addRunFlags(refuseSnapshotFlag(command, 'An undo')), PLAN_FORMATS);
  addExamples(command, [
    'vraform undo',
    'vraform undo infra --target "Reservation/web-*"',
    'vraform undo prod.record --dir infra --out undo.plan',
  ]);
  command.action(async (path: string | undefined, flags: Flags) => {
    const [{ planUndo, undo }, { chooseRecord, projectOf }] = await Promise.all([
      import('../../actions/undo.js'),
      import('../../actions/records/history.js'),
    ]);
    const file = path !== undefined && isFile(path, 'the record of an apply') ? path : undefined;
    const dir = file ? (flags.dir ?? projectOf(file)) : (path ?? flags.dir);
    const options = { ...planOptions(dir, flags, terminal), timeoutMs: flags.timeout };
    const chosen = chooseRecord(file, options);
    terminal.err(undoHeading(chosen.path, chosen.record));
    if (flags.out !== undefined) {
      const plan = await savePlan(await planUndo(chosen, options), flags.out, file ? dir : (dir ?? '.'));
      await printPlan(plan, flags.format, terminal);
      return terminal.err(PLAN_IS_SAVED);
    }
    const result = await undo(chosen, { ...options, confirm: await reviewer(flags, terminal) }, recordingOf(flags));
    printResult(result, flags, terminal, 'Undo');
    if (result.outcome !== 'done' && result.outcome !== 'declined') return terminal.err(`\n${RESUME_ADVICE}`);
    if (result.summary.done > 0) terminal.err(`\n${GIT_ADVICE}`);
    const { earlier } = chosen;
    if (earlier && result.outcome === 'done' && !options.targets?.length)
      terminal.err(`\n${earlierAdvice(earlier.path, earlier.record)}`);
  });
}
