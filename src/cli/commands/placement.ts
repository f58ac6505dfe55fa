import type { Command } from 'commander';
import type { PlacementReport } from '../../core/placement.js';
import { type Look, PLAIN } from '../../report/look.js';
import {
  addExamples,
  addFormatFlag,
  addReportFlag,
  addRunFlags,
  addSnapshotFlag,
  type Report,
  type RunFlags,
  runOptions,
} from '../flags.js';
import { type Terminal, toJson } from '../terminal.js';

const FORMATS = { '.txt': 'text', '.json': 'json', '.html': 'html' } as const;
type Format = (typeof FORMATS)[keyof typeof FORMATS];

interface Flags extends RunFlags {
  readonly format: Format;
  readonly out?: readonly Report<Format>[];
  readonly detailedExitcode?: boolean;
}

export function addPlacement(program: Command, terminal: Terminal): void {
  const command = program
    .command('placement [dir]')
    .description('tell whether each business group can deploy the catalog items that it is entitled to');
  addReportFlag(command, FORMATS).option('--detailed-exitcode', 'exit 2 when a group has no place for an item');
  addFormatFlag(addSnapshotFlag(addRunFlags(command)), Object.values(FORMATS));
  addExamples(command, ['vraform placement', 'vraform placement --env prod --out placement.html --detailed-exitcode']);
  command.action(async (dir: string | undefined, flags: Flags) => {
    const { placement } = await import('../../actions/placement.js');
    const report = await placement(runOptions(dir, flags, terminal));
    const { writeOutput } = await import('../../actions/run/output-file.js');
    for (const { file, format } of flags.out ?? []) writeOutput(file, await render(report, format, PLAIN));
    terminal.out(await render(report, flags.format, terminal.look));
    if (flags.detailedExitcode && report.summary.none > 0) terminal.exitWith(2);
  });
}

async function render(report: PlacementReport, format: Format, look: Look): Promise<string> {
  if (format === 'json') return toJson(report);
  if (format === 'html') return (await import('../../report/placement/html.js')).placementHtml(report);
  return (await import('../../report/placement/text.js')).placementText(report, look);
}
