import type { Command } from 'commander';
import { renderDiagnostics } from '../../report/diagnostics.js';
import { addExamples, addFormatFlag, addRunFlags, type RunFlags, runOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

export function addDoctor(program: Command, terminal: Terminal): void {
  const command = program
    .command('doctor [dir]')
    .description('check TLS, login, release, privileges and response shapes, reading only');
  addExamples(addFormatFlag(addRunFlags(command), ['text', 'json']), ['vraform doctor', 'vraform doctor --env prod']);
  command.action(async (dir: string | undefined, flags: RunFlags & { format: string }) => {
    const [{ doctor }, { renderTable }] = await Promise.all([
      import('../../actions/doctor.js'),
      import('../../report/table.js'),
    ]);
    const checks = await doctor(runOptions(dir, flags, terminal));
    const failed = checks.filter(({ status }) => status === 'failed');
    terminal.exitWith(failed.length > 0 ? 1 : 0);
    if (flags.format === 'json') return terminal.json({ formatVersion: 1, ok: failed.length === 0, checks });
    const rows = checks.map(({ check, status, detail }) => ({
      check,
      status,
      detail: status === 'failed' ? 'see below' : detail,
    }));
    terminal.out(renderTable(rows, terminal.look));
    const errors = failed.map(({ detail, hint }) => ({ severity: 'error' as const, message: detail, hint }));
    terminal.err(renderDiagnostics(errors, terminal.errorLook));
  });
}
