import type { Command } from 'commander';
import type { Checkup } from '../../actions/doctor/checkup.js';
import { renderDiagnostics } from '../../report/diagnostics.js';
import { addExamples, addFormatFlag, addRunFlags, type RunFlags, runOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

/** An error, or a warning with a way forward, is too long for a cell. */
function isSpeltOut({ status, hint }: Checkup): boolean {
  return status === 'failed' || (status === 'warning' && hint !== undefined);
}

export function addDoctor(program: Command, terminal: Terminal): void {
  const command = program
    .command('doctor [dir]')
    .description('check TLS, proxy, login, release, privileges, response shapes and paging, reading only');
  addExamples(addFormatFlag(addRunFlags(command), ['text', 'json']), ['vraform doctor', 'vraform doctor --env prod']);
  command.action(async (dir: string | undefined, flags: RunFlags & { format: string }) => {
    const { doctor } = await import('../../actions/doctor.js');
    const { renderTable } = await import('../../report/table.js');
    const checks = await doctor(runOptions(dir, flags, terminal));
    const failed = checks.filter(({ status }) => status === 'failed');
    terminal.exitWith(failed.length > 0 ? 1 : 0);
    if (flags.format === 'json') return terminal.json({ formatVersion: 1, ok: failed.length === 0, checks });
    const rows = checks.map((each) => ({
      check: each.check,
      status: each.status,
      detail: isSpeltOut(each) ? 'see below' : each.detail,
    }));
    terminal.out(renderTable(rows, terminal.look));
    const findings = checks.filter(isSpeltOut).map(({ status, detail, hint }) => ({
      severity: status === 'failed' ? ('error' as const) : ('warning' as const),
      message: detail,
      hint,
    }));
    terminal.err(renderDiagnostics(findings, terminal.errorLook));
  });
}
