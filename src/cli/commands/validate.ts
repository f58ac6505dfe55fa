import type { Command } from 'commander';
import { renderValidation } from '../../report/diagnostics.js';
import { addExamples, addFormatFlag, addProjectFlags, type ProjectFlags, projectOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addValidate(program: Command, terminal: Terminal): void {
  const command = program.command('validate [dir]').description('check the manifests, offline');
  addFormatFlag(addProjectFlags(command), ['text', 'json']);
  addExamples(command, ['vraform validate', 'vraform validate infra --env prod --format json']);
  command.action(async (dir: string | undefined, flags: ProjectFlags & { format: string }) => {
    const { validate } = await import('../../actions/validate.js');
    const result = await validate(projectOptions(dir, flags, terminal));
    if (flags.format === 'json') terminal.json(result);
    else if (result.valid) terminal.out(renderValidation(result, terminal.look));
    else terminal.err(renderValidation(result, terminal.errorLook));
    terminal.annotate(result.diagnostics);
    terminal.exitWith(result.valid ? 0 : 1);
  });
}
