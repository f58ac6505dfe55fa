import type { Command } from 'commander';
import { renderDiagnostics } from '../../report/diagnostics.js';
import { addExamples, addProjectFlags, type ProjectFlags, projectOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addRender(program: Command, terminal: Terminal): void {
  const command = program
    .command('render [dir]')
    .description('print the manifests with forEach and variables expanded, offline');
  addExamples(addProjectFlags(command), ['vraform render', 'vraform render infra --env prod']);
  command.action(async (dir: string | undefined, flags: ProjectFlags) => {
    const { render } = await import('../../actions/render.js');
    const { renderManifests } = await import('../../report/manifests.js');
    const { manifests, warnings } = await render(projectOptions(dir, flags, terminal));
    terminal.err(renderDiagnostics(warnings, terminal.errorLook));
    terminal.out(renderManifests(manifests));
  });
}
