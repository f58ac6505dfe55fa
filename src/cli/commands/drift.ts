import type { Command } from 'commander';
import { type Look, PLAIN } from '../../report/look.js';
import {
  addExamples,
  addFormatFlag,
  addReportFlag,
  addRunFlags,
  addSnapshotFlag,
  addTargetFlag,
  type Report,
  type RunFlags,
  runOptions,
} from '../flags.js';
import { type Terminal, toJson } from '../terminal.js';

const FORMATS = { '.txt': 'text', '.json': 'json', '.md': 'markdown', '.html': 'html', '.xml': 'junit' } as const;
type Format = (typeof FORMATS)[keyof typeof FORMATS];

export function addDrift(program: Command, terminal: Terminal): void {
  const command = program
    .command('drift [dir]')
    .description('report how the appliance differs from the manifests; exit 2 on drift');
  addReportFlag(command, FORMATS);
  addFormatFlag(addRunFlags(addSnapshotFlag(addTargetFlag(command))), Object.values(FORMATS));
  addExamples(command, ['vraform drift', 'vraform drift --env prod --out drift.html --out drift.xml']);
  command.action(async (dir: string | undefined, flags: RunFlags & { format: Format; out?: Report<Format>[] }) => {
    const { drift } = await import('../../actions/drift.js');
    const { renderDrift } = await import('../../report/drift/index.js');
    const report = await drift(runOptions(dir, flags, terminal));
    const render = (format: Format, look: Look): string =>
      format === 'json' ? toJson(report) : renderDrift(report, format, look);
    const { writeOutput } = await import('../../actions/run/output-file.js');
    for (const { file, format } of flags.out ?? []) writeOutput(file, render(format, PLAIN));
    terminal.out(render(flags.format, terminal.look));
    terminal.exitWith(report.drifted ? 2 : 0);
  });
}
