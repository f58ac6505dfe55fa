import { type Command, Option } from 'commander';
import type { ContentResult, ExportOptions, ImportOptions, Preview } from '../../actions/content.js';
import { VraformError } from '../../core/errors.js';
import { quote } from '../../core/text.js';
import { addDirFlag, addExamples, addFormatFlag, addRunFlags, collect, type RunFlags, runOptions } from '../flags.js';
import type { Terminal } from '../terminal.js';

type Flags = RunFlags & { readonly format: string; readonly dir?: string; readonly xaas?: boolean };
type ExportFlags = Flags & Pick<ExportOptions, 'secureValueFormat'> & { out: string; content?: string[] };
type ImportFlags = Flags &
  Pick<ImportOptions, 'onConflict' | 'dryRun' | 'prefix' | 'prefixOnlyConflicting'> & { autoApprove?: boolean };

const ENDINGS: Readonly<Record<ContentResult['outcome'], { text: string; exitCode: number }>> = {
  exported: { text: 'was written.', exitCode: 0 },
  imported: { text: 'was imported.', exitCode: 0 },
  valid: { text: 'passed the dry run. Nothing was changed.', exitCode: 0 },
  invalid: { text: 'failed the validation. Nothing was changed.', exitCode: 1 },
  declined: { text: 'was not approved. Nothing was changed.', exitCode: 1 },
  failed: { text: 'was not imported in full. There is no rollback, so a part may have been.', exitCode: 1 },
};

export function addContent(program: Command, terminal: Terminal): void {
  const content = program
    .command('content')
    .description('copy blueprints and other content between appliances as a zip, without manifests');
  addExamples(content, [
    'vraform content export --content composite-blueprint/centos --out centos.zip',
    'vraform content import centos.zip',
  ]);
  addExport(content, terminal);
  addImport(content, terminal);
}

function addExport(content: Command, terminal: Terminal): void {
  const formats = new Option('--secure-value-format <format>', 'how to write secure values (default: BLANKOUT)');
  const command = content
    .command('export [package]')
    .description('save a package, single items or all XaaS content as a zip')
    .requiredOption('--out <file>', 'the zip to write; it must not exist')
    .option('--content <type/id>', 'export this item in place of a package (repeatable)', collect)
    .addOption(formats.choices(['BLANKOUT', 'ENCRYPT', 'DECRYPT']))
    .option('--xaas', "export the tenant's XaaS content as a bundle");
  addSharedFlags(command, [
    'vraform content export --content composite-blueprint/centos --out centos.zip',
    'vraform content export <package> --out package.zip',
    'vraform content export --xaas --out xaas.zip',
  ]);
  command.action(async (name: string | undefined, flags: ExportFlags) => {
    const { exportContent } = await import('../../actions/content.js');
    const { out, content: contents, xaas, secureValueFormat } = flags;
    const options = { ...runOptions(flags.dir, flags, terminal), package: name, contents, xaas, secureValueFormat };
    await report(out, await exportContent(out, options), flags, terminal);
  });
}

function addImport(content: Command, terminal: Terminal): void {
  const conflicts = new Option('--on-conflict <mode>', 'what becomes of items that exist (default: overwrite)');
  const command = content
    .command('import <zip>')
    .description('validate a zip, ask and import it')
    .addOption(conflicts.choices(['overwrite', 'skip']))
    .option('--dry-run', 'only validate')
    .option('--auto-approve', 'do not ask before writing')
    .option('--xaas', 'the zip is an XaaS bundle')
    .option('--prefix <text>', 'with --xaas: put this before the names')
    .option('--prefix-only-conflicting', 'with --prefix: only before names that are taken');
  addSharedFlags(command, [
    'vraform content import centos.zip --dry-run',
    'vraform content import centos.zip --env prod --on-conflict skip --auto-approve',
    'vraform content import xaas.zip --xaas --prefix old_ --prefix-only-conflicting',
  ]);
  command.action(async (file: string, flags: ImportFlags) => {
    const { importContent } = await import('../../actions/content.js');
    const { xaas, onConflict, dryRun, prefix, prefixOnlyConflicting } = flags;
    const confirm = flags.autoApprove ? undefined : (preview: Preview): Promise<boolean> => ask(preview, terminal);
    const options = {
      ...runOptions(flags.dir, flags, terminal),
      xaas,
      onConflict,
      dryRun,
      prefix,
      prefixOnlyConflicting,
    };
    await report(file, await importContent(file, { ...options, confirm }), flags, terminal);
  });
}

function addSharedFlags(command: Command, examples: readonly string[]): void {
  addExamples(addFormatFlag(addRunFlags(addDirFlag(command)), ['text', 'json']), examples);
}

async function ask({ url, tenant, items }: Preview, terminal: Terminal): Promise<boolean> {
  const { renderTable } = await import('../../report/table.js');
  if (items.length > 0) terminal.err(renderTable(items, terminal.errorLook));
  if (terminal.isInteractive)
    return terminal.confirm(`Import this into ${url}, tenant ${tenant}? \`vraform undo\` cannot reverse it.`);
  throw new VraformError('usage', 'There is no terminal on which to ask for approval. Nothing was changed.', {
    hint: 'Pass --auto-approve, or --dry-run to validate only.',
  });
}

async function report(file: string, result: ContentResult, { format }: Flags, terminal: Terminal): Promise<void> {
  const { text, exitCode } = ENDINGS[result.outcome];
  terminal.exitWith(exitCode);
  if (format === 'json') return terminal.json(result);
  const { renderTable } = await import('../../report/table.js');
  if (result.items.length > 0 && result.outcome !== 'declined') terminal.out(renderTable(result.items, terminal.look));
  terminal.out(`${quote(file)} ${text}`);
}
