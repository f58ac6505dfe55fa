import { extname } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { writeOutput } from '../../actions/run/output-file.js';
import { type Look, PLAIN } from '../../report/look.js';
import {
  addExamples,
  addFormatFlag,
  addRunFlags,
  addTargetFlag,
  collect,
  type RunFlags,
  runOptions,
} from '../flags.js';
import { type Terminal, toJson } from '../terminal.js';

const FORMATS = { '.txt': 'text', '.json': 'json', '.md': 'markdown', '.html': 'html', '.xml': 'junit' } as const;
type Extension = keyof typeof FORMATS;
type Format = (typeof FORMATS)[Extension];

function formatOf(file: string): Format {
  const extension = extname(file).toLowerCase();
  if (extension in FORMATS) return FORMATS[extension as Extension];
  throw new InvalidArgumentError(
    `Its extension tells the format, so end it in one of ${Object.keys(FORMATS).join(', ')}.`,
  );
}

export function addDrift(program: Command, terminal: Terminal): void {
  const command = program
    .command('drift [dir]')
    .description('report how the appliance differs from the manifests; exit 2 on drift')
    .option(
      '--out <file>',
      'also write a report, in the format of its extension (repeatable)',
      (file, earlier?: string[]) => {
        formatOf(file);
        return collect(file, earlier);
      },
    );
  addFormatFlag(addRunFlags(addTargetFlag(command)), Object.values(FORMATS));
  addExamples(command, ['vraform drift', 'vraform drift --env prod --out drift.html --out drift.xml']);
  command.action(async (dir: string | undefined, flags: RunFlags & { format: Format; out?: string[] }) => {
    const { drift } = await import('../../actions/drift.js');
    const { renderDrift } = await import('../../report/drift/index.js');
    const report = await drift(runOptions(dir, flags, terminal));
    const render = (format: Format, look: Look): string =>
      format === 'json' ? toJson(report) : renderDrift(report, format, look);
    for (const file of flags.out ?? []) writeOutput(file, render(formatOf(file), PLAIN));
    terminal.out(render(flags.format, terminal.look));
    terminal.exitWith(report.drifted ? 2 : 0);
  });
}
