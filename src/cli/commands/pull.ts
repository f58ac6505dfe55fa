import type { Command } from 'commander';
import { addExamples, addFormatFlag, addRunFlags, addTargetFlag, type RunFlags, runOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addPull(program: Command, terminal: Terminal): void {
  const command = program
    .command('pull [dir]')
    .description('edit the manifests and content files to match what is live');
  addFormatFlag(addRunFlags(addTargetFlag(command)), ['text', 'json']);
  addExamples(command, ['vraform pull', 'vraform pull --env prod --target Reservation/web-prod']);
  command.action(async (dir: string | undefined, flags: RunFlags) => {
    const { pull } = await import('../../actions/pull.js');
    const { renderPull } = await import('../../report/adoption.js');
    terminal.result(await pull(runOptions(dir, flags, terminal)), renderPull);
  });
}
