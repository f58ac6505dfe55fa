// Reads from .git what git would tell, for where git is not installed or refuses the folder, as in a container.
// The layouts are those of git's manual pages gitrepository-layout and gitformat-index.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { VraformError } from '../../core/errors.js';
import { statOf, withFile } from '../files.js';

/** A path that git tracks. */
export interface IndexEntry {
  /** With forward slashes. */
  readonly path: string;
  /** A `folder` stands for all that a sparse checkout leaves out below it. */
  readonly type: 'file' | 'link' | 'submodule' | 'folder';
  /** For a submodule, the commit that is recorded for it. */
  readonly hash: string;
  readonly conflicted: boolean;
  /** Git does not expect it on disk. */
  readonly skipped: boolean;
}

const TYPES: Readonly<Record<string, IndexEntry['type']>> = { 120000: 'link', 160000: 'submodule', 40000: 'folder' };
const HEADER_BYTES = 12;
/** An entry starts with the file's times, mode, owner and size. */
const STAT_BYTES = 40;
const MODE_OFFSET = 24;
const HAS_MORE_FLAGS = 0x4000;
const MERGE_STAGE = 0x3000;
const SKIP_WORKTREE = 0x4000;

export function typeOfMode(octal: string): IndexEntry['type'] {
  return TYPES[Number(octal)] ?? 'file';
}

/** The top folder of the checkout that `folder` lies in, if it lies in one. */
export function checkoutTop(folder: string): string | undefined {
  if (statOf(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : checkoutTop(dirname(folder));
}

/** Whether `git worktree add` made the folder, as a second checkout of a repository. */
export function isLinkedWorktree(folder: string): boolean {
  const link = join(folder, '.git');
  try {
    return !!statOf(link)?.isFile() && /[\\/]worktrees[\\/][^\\/]+\s*$/.test(readFileSync(link, 'utf8'));
  } catch {
    return false;
  }
}

/** What the checkout at `top` tracks, by paths relative to it. Throws a `VraformError` if that cannot be told. */
export function readIndex(top: string): IndexEntry[] {
  const { own, shared } = gitFolders(top);
  const index = readIfThere(join(own, 'index'));
  if (!index) return [];
  const isSha256 = /^\s*objectformat\s*=\s*sha256/im.test(String(readIfThere(join(shared, 'config'))));
  try {
    return parseIndex(index, isSha256 ? 32 : 20);
  } catch (error) {
    throw error instanceof RangeError ? new VraformError('invalid', 'Its index is damaged.') : error;
  }
}

/** The commit that is checked out at `top`. Throws a `VraformError` if that cannot be told. */
export function readHead(top: string): string {
  const { own, shared } = gitFolders(top);
  const textOf = (folder: string, name: string): string => String(readIfThere(join(folder, name)) ?? '').trim();
  const head = textOf(own, 'HEAD');
  const branch = /^ref: (.+)$/.exec(head)?.[1];
  const packed = (): string | undefined =>
    textOf(shared, 'packed-refs')
      .split('\n')
      .find((line) => line.endsWith(` ${branch}`));
  const commit = /^[0-9a-f]{40,}/.exec(branch ? textOf(shared, branch) || (packed() ?? '') : head)?.[0];
  if (commit) return commit;
  throw new VraformError('invalid', 'Only git can tell which commit is checked out.');
}

/** In a worktree or a submodule, .git is a file that names the real folder. Worktrees share a part of theirs. */
function gitFolders(top: string): { own: string; shared: string } {
  let own = join(top, '.git');
  if (statOf(own)?.isFile()) {
    own = resolve(top, /^gitdir: (.+)/.exec(String(readIfThere(own)))?.[1] ?? '.git');
    if (!statOf(own)?.isDirectory())
      throw new VraformError('invalid', `Its .git points to ${own}, which is not there.`);
  }
  return { own, shared: resolve(own, String(readIfThere(join(own, 'commondir')) ?? '.').trim()) };
}

function readIfThere(path: string): Buffer | undefined {
  return withFile('read', path, () => {
    try {
      return readFileSync(path);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  });
}

/** Throws a `RangeError` if the bytes are no whole index. */
function parseIndex(bytes: Buffer, hashBytes: number): IndexEntry[] {
  const [version, size] = [bytes.readUInt32BE(4), bytes.readUInt32BE(8)];
  if (bytes.toString('latin1', 0, 4) !== 'DIRC') throw new RangeError();
  if (version < 2 || version > 4) throw onlyForGit();
  const entries: IndexEntry[] = [];
  let at = HEADER_BYTES;
  let name: Buffer = Buffer.alloc(0);
  while (entries.length < size) {
    const start = at;
    at += STAT_BYTES + hashBytes;
    const flags = bytes.readUInt16BE(at);
    const moreFlags = flags & HAS_MORE_FLAGS ? bytes.readUInt16BE(at + 2) : 0;
    at += flags & HAS_MORE_FLAGS ? 4 : 2;
    // Version 4 writes a name as the number of bytes to drop from the name before it, and those to add.
    const dropped = version === 4 ? numberAt(bytes, at) : { value: name.length, end: at };
    const end = bytes.indexOf(0, dropped.end);
    if (end < 0 || dropped.value > name.length) throw new RangeError();
    name = Buffer.concat([name.subarray(0, name.length - dropped.value), bytes.subarray(dropped.end, end)]);
    // The older versions pad each entry to a multiple of 8 bytes.
    at = version === 4 ? end + 1 : start + Math.ceil((end + 1 - start) / 8) * 8;
    entries.push({
      path: name.toString().replace(/\/$/, ''),
      type: typeOfMode(bytes.readUInt32BE(start + MODE_OFFSET).toString(8)),
      hash: bytes.toString('hex', start + STAT_BYTES, start + STAT_BYTES + hashBytes),
      conflicted: (flags & MERGE_STAGE) !== 0,
      skipped: (moreFlags & SKIP_WORKTREE) !== 0,
    });
  }
  // Extensions follow, and then a checksum. One with a lower-case name changes what the entries mean.
  for (; at < bytes.length - hashBytes; at += 8 + bytes.readUInt32BE(at + 4)) {
    const extension = bytes.toString('latin1', at, at + 4);
    if (/^[a-z]/.test(extension) && extension !== 'sdir') throw onlyForGit();
  }
  if (at !== bytes.length - hashBytes) throw new RangeError();
  return entries;
}

/** A number in seven bits to a byte, where the eighth says that another byte follows. */
function numberAt(bytes: Buffer, start: number): { value: number; end: number } {
  let [value, end] = [-1, start];
  do value = (value + 1) * 128 + (bytes.readUInt8(end) & 0x7f);
  while (bytes.readUInt8(end++) & 0x80);
  return { value, end };
}

function onlyForGit(): VraformError {
  return new VraformError('invalid', 'Its index is in a form that only git reads, such as a split index.');
}
