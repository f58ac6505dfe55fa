import type { Command } from 'commander';
import { addExamples, addFormatFlag, addRunFlags, type RunFlags, runOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addSnapshot(program: Command, terminal: Terminal): void {
  const command = program
    .command('snapshot [dir]')
    .description("save the appliance's answers, so that others can plan with no password and no network")
    .requiredOption('--out <file>', 'where to save it');
  addFormatFlag(addRunFlags(command), ['text', 'json']);
  addExamples(command, [
    'vraform snapshot infra --env prod --out prod.snapshot',
    'vraform plan infra --env prod --snapshot prod.snapshot',
  ]);
  command.action(async (dir: string | undefined, flags: RunFlags & { out: string }) => {
    const { takeSnapshot } = await import('../../actions/snapshot.js');
    const { renderSnapshot } = await import('../../report/snapshot.js');
    terminal.result(await takeSnapshot(flags.out, runOptions(dir, flags, terminal)), renderSnapshot);
  });
}
