import { closeSync, mkdirSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isError, messageOf, VraformError } from '../core/errors.js';
import { LIMITS, megabytes } from '../core/limits.js';
import { count } from '../core/text.js';
import { unzip } from '../kinds/content-package/format/zip.js';
import { listContents, ROLE, type SecureValueFormat } from '../kinds/content-package/live/listings.js';
import { readSource, zipFiles } from '../kinds/content-package/source/read.js';
import {
  type Exported,
  exportBundle,
  exportItems,
  exportNamed,
  importBundle,
  type Prefixing,
} from '../kinds/content-package/transfer.js';
import { blankedSecureValues, missingGroups } from '../kinds/content-package/write/preflight.js';
import {
  type ItemResult,
  importUpload,
  type TransferResult,
  type Upload,
  validateUpload,
} from '../kinds/content-package/write/upload.js';
import type { Problem } from '../kinds/kind.js';
import type { VraClient } from '../vra/client.js';
import { explainFailure, explainLostAnswer } from '../vra/errors.js';
import type { RunOptions } from './options.js';
import { interruptible, withAppliance } from './run/appliance.js';

export interface ExportOptions extends RunOptions {
  /** What to export: a package by name or id, items as `<type>/<contentId>`, or all XaaS content as a bundle. */
  readonly package?: string;
  readonly contents?: readonly string[];
  readonly xaas?: boolean;
  /** Default: BLANKOUT. */
  readonly secureValueFormat?: SecureValueFormat;
}

export interface ImportOptions extends RunOptions, Prefixing {
  /** The file is an XaaS bundle, not a package. */
  readonly xaas?: boolean;
  /** Default: overwrite. */
  readonly onConflict?: Upload['onConflict'];
  readonly dryRun?: boolean;
  /** Sees the validation before anything is written, and says whether to go on. Default: go on. */
  readonly confirm?: (preview: Preview) => boolean | Promise<boolean>;
}

export interface Preview {
  readonly url: string;
  readonly tenant: string;
  /** Empty for a bundle, which the appliance cannot validate. */
  readonly items: readonly ItemResult[];
}

export interface ContentResult {
  readonly formatVersion: 1;
  /** `invalid`: the validation failed, so nothing was written. `failed`: the import did, perhaps only in part. */
  readonly outcome: 'exported' | 'imported' | 'valid' | 'invalid' | 'declined' | 'failed';
  readonly items: readonly ItemResult[];
}

const XAAS_ROLE = 'XaaS architect';
const LOST_HINT = 'The content may have been imported. Look with `vraform get content` before you import it again.';

/** Writes a zip to `file`, which must not exist. */
export async function exportContent(file: string, options: ExportOptions): Promise<ContentResult> {
  const { package: name, contents = [], xaas = false, secureValueFormat: format = 'BLANKOUT' } = options;
  if ([name !== undefined, contents.length > 0, xaas].filter(Boolean).length !== 1) {
    throw usage('Say what to export, in exactly one way.', 'Give a package name, or --content, or --xaas.');
  }
  if (xaas && options.secureValueFormat) throw usage('--secure-value-format does not apply to an XaaS bundle.');
  const download = async (vra: VraClient): Promise<Exported> => {
    if (xaas) return { bytes: await interruptible(exportBundle(vra), options.signal), items: [] };
    if (name !== undefined) return interruptible(exportNamed(vra, name, format), options.signal);
    await interruptible(listContents(vra), options.signal);
    // From here on Ctrl-C has to wait, or the temporary package would stay.
    return exportItems(vra, contents, format);
  };
  return withAppliance(options, async (vra) => {
    const exported = await intoNewFile(file, () => explained(download(vra), 'export', xaas));
    if (format === 'DECRYPT') warn(options, { message: `${file} holds secure values in clear text.` });
    return resultOf(vra, 'exported', exported.items);
  });
}

/** Validates a zip, asks, and imports it. It makes no package record. */
export async function importContent(file: string, options: ImportOptions): Promise<ContentResult> {
  const { xaas = false, signal } = options;
  checkImportOptions(options);
  const bytes = readZip(file);
  const entries = unzip(bytes, file);
  const upload = xaas ? undefined : uploadOf(file, entries, options);
  const work = async (vra: VraClient): Promise<ContentResult> => {
    const validation = await interruptible(validate(vra, upload, options), signal);
    const preview = resultOf(vra, validation.status === 'failed' ? 'invalid' : 'valid', validation.items);
    if (options.dryRun || preview.outcome === 'invalid') return preview;
    const answer = options.confirm?.({ url: vra.url, tenant: vra.tenant, items: preview.items }) ?? true;
    if (!(await interruptible(Promise.resolve(answer), signal))) return { ...preview, outcome: 'declined' };
    const sent = upload ? importUpload(vra, upload) : importBundle(vra, bytes, options);
    const result = await sent.catch((error: unknown) => {
      throw explainLostAnswer(error, LOST_HINT);
    });
    // A package warns of what it overwrote. A bundle's warning is "partial": some of it did not go in.
    const failed = result.status === 'failed' || (xaas && result.status === 'warning');
    return resultOf(vra, failed ? 'failed' : 'imported', result.items);
  };
  return withAppliance(options, (vra) => explained(work(vra), 'import', xaas));
}

function checkImportOptions({ xaas, prefix, prefixOnlyConflicting, onConflict }: ImportOptions): void {
  if (xaas && onConflict) throw usage('--on-conflict does not apply to an XaaS bundle.', 'Use --prefix.');
  if (!xaas && (prefix !== undefined || prefixOnlyConflicting)) {
    throw usage('Only an XaaS bundle takes a prefix.', 'Pass --xaas if the file is one.');
  }
  if (prefixOnlyConflicting && !prefix) throw usage('--prefix-only-conflicting needs --prefix.');
}

function uploadOf(file: string, entries: ReadonlyMap<string, Uint8Array>, options: ImportOptions): Upload {
  const { items, productVersion, problems } = readSource(zipFiles(file, entries));
  const diagnostics = problems.map(({ path, ...diagnostic }) => diagnostic);
  const errors = diagnostics.filter(isError).length;
  if (errors > 0) {
    const hint = items.length === 0 ? 'If it is an XaaS bundle, pass --xaas.' : undefined;
    const message = `${file} has ${count(errors, 'error')}. Nothing was changed.`;
    throw new VraformError('invalid', message, { diagnostics, hint });
  }
  for (const diagnostic of diagnostics) warn(options, diagnostic);
  return { name: basename(file, '.zip'), items, productVersion, onConflict: options.onConflict ?? 'overwrite' };
}

async function validate(vra: VraClient, upload: Upload | undefined, options: RunOptions): Promise<TransferResult> {
  if (!upload) {
    await vra.login();
    warn(options, { message: 'The appliance cannot validate an XaaS bundle, so only the zip itself was checked.' });
    return { status: 'success', items: [] };
  }
  const [result, contents] = await Promise.all([validateUpload(vra, upload), listContents(vra)]);
  const problems = [...(await missingGroups(vra, upload, contents)), ...blankedSecureValues(upload, contents)];
  for (const problem of problems) warn(options, problem);
  return result;
}

function readZip(file: string): Uint8Array {
  try {
    const found = statSync(file);
    if (!found.isFile()) throw new Error('it is not a file');
    if (found.size > LIMITS.unpackedZipBytes) throw new Error(`it is above ${megabytes(LIMITS.unpackedZipBytes)}`);
    return readFileSync(file);
  } catch (error) {
    throw usage(`Cannot read ${file}: ${messageOf(error)}`, 'Give a zip that `content export` or the appliance wrote.');
  }
}

/** Claims the name first, so that a bad path costs no request. Only the owner may read what may hold secure values. */
async function intoNewFile(file: string, download: () => Promise<Exported>): Promise<Exported> {
  const unwritable = (error: unknown): VraformError =>
    usage(`Cannot write ${file}: ${messageOf(error)}`, 'Give --out a writable file that does not exist yet.');
  try {
    mkdirSync(dirname(file), { recursive: true });
    if (statSync(file, { throwIfNoEntry: false })) throw new Error('it exists already, and is never overwritten.');
    closeSync(openSync(file, 'wx', 0o600));
  } catch (error) {
    throw unwritable(error);
  }
  try {
    const exported = await download();
    writeFileSync(file, exported.bytes, { mode: 0o600 });
    return exported;
  } catch (error) {
    rmSync(file, { force: true });
    throw error instanceof Error && 'syscall' in error ? unwritable(error) : error;
  }
}

function resultOf(vra: VraClient, outcome: ContentResult['outcome'], items: readonly ItemResult[]): ContentResult {
  const redacted = items.map((item) => ({ ...item, message: vra.redactor.redact(item.message) }));
  return { formatVersion: 1, outcome, items: redacted };
}

function explained<T>(work: Promise<T>, verb: string, xaas: boolean): Promise<T> {
  return work.catch((error: unknown) => {
    throw explainFailure(error, `${verb} the content`, xaas ? XAAS_ROLE : ROLE);
  });
}

function warn({ onEvent }: RunOptions, { message, hint, location }: Omit<Problem, 'severity'>): void {
  onEvent?.({ type: 'warning', diagnostic: { severity: 'warning', message, hint, location } });
}

function usage(message: string, hint?: string): VraformError {
  return new VraformError('usage', message, { hint });
}
