import type { Command } from 'commander';
import { addExamples, addFormatFlag, addRunFlags, addTargetFlag, type RunFlags, runOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addImport(program: Command, terminal: Terminal): void {
  const command = program
    .command('import [dir]')
    .description('write manifests for live objects that are not declared yet');
  addFormatFlag(addRunFlags(addTargetFlag(command)), ['text', 'json']);
  addExamples(command, [
    'vraform import infra',
    'vraform import --target "Reservation/web-*" --target "NetworkProfile/*"',
  ]);
  command.action(async (dir: string | undefined, flags: RunFlags & { format: string }) => {
    const [{ importObjects }, { renderImport }] = await Promise.all([
      import('../../actions/import.js'),
      import('../../report/adoption.js'),
    ]);
    const result = await importObjects(runOptions(dir, flags, terminal));
    if (flags.format === 'json') terminal.json(result);
    else terminal.out(renderImport(result, terminal.look));
  });
}
