import type { Command } from 'commander';
import {
  addExamples,
  addFormatFlag,
  addRunFlags,
  addSnapshotFlag,
  addTargetFlag,
  type RunFlags,
  runOptions,
} from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addImport(program: Command, terminal: Terminal): void {
  const command = program
    .command('import [dir]')
    .description('write manifests for live objects that are not declared yet')
    .option('--adopt', 'also adopt the deployments that vraform did not request, with their sizes');
  addFormatFlag(addRunFlags(addSnapshotFlag(addTargetFlag(command))), ['text', 'json']);
  addExamples(command, [
    'vraform import infra',
    'vraform import --target "Reservation/web-*" --target "NetworkProfile/*"',
    'vraform import --adopt --target "Deployment/*"',
  ]);
  command.action(async (dir: string | undefined, flags: RunFlags & { adopt?: boolean }) => {
    const { importObjects } = await import('../../actions/import.js');
    const { renderImport } = await import('../../report/adoption.js');
    terminal.result(await importObjects({ ...runOptions(dir, flags, terminal), adopt: flags.adopt }), renderImport);
  });
}
