import type { Command } from 'commander';
import { addDirFlag, addExamples, addFormatFlag, addRunFlags, type RunFlags, runOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

type Flags = RunFlags & { readonly reason: string; readonly dir?: string };

const DECISIONS = [
  { decision: 'approve', status: 'Approved', example: 'Within budget' },
  { decision: 'reject', status: 'Rejected', example: 'Use the shared cluster' },
] as const;

export function addWorkItems(program: Command, terminal: Terminal): void {
  for (const { decision, status, example } of DECISIONS) {
    const command = program
      .command(`${decision} <id>`)
      .description(`${decision} a work item; \`get work-items\` lists their ids`)
      .requiredOption('--reason <text>', 'why, for the requester');
    addFormatFlag(addRunFlags(addDirFlag(command)), ['text', 'json']);
    addExamples(command, ['vraform get work-items', `vraform ${decision} <id> --reason "${example}"`]);
    command.action(async (id: string, flags: Flags) => {
      const { decide } = await import('../../actions/work-items.js');
      const { renderTable } = await import('../../report/table.js');
      const item = await decide(decision, id, { ...runOptions(flags.dir, flags, terminal), reason: flags.reason });
      const items = [{ ...item, status }];
      terminal.result({ formatVersion: 1, items }, (_, look) => renderTable(items, look));
    });
  }
}
