import { rmSync } from 'node:fs';
import { posix } from 'node:path';
import { LIMITS } from '../../core/limits.js';
import { readLimited, withFile, within } from '../files.js';
import { createFile, isTaken, replaceFile } from './writing.js';

/** Writes to a project's files that can be taken back as a whole. */
export class FileChanges {
  readonly #root: string;
  readonly #reversals: (() => void)[] = [];

  constructor(root: string) {
    this.#root = root;
  }

  create(path: string, content: string | Uint8Array): void {
    let topmostNew = path;
    while (!isTaken(this.#root, posix.dirname(topmostNew))) topmostNew = posix.dirname(topmostNew);
    createFile(this.#root, path, content);
    this.#reversals.push(() =>
      withFile('write', topmostNew, () => rmSync(within(this.#root, topmostNew), { recursive: true, maxRetries: 5 })),
    );
  }

  replace(path: string, bytes: Uint8Array): void {
    const before = readLimited(within(this.#root, path), path, LIMITS.manifestBytes);
    replaceFile(this.#root, path, bytes);
    this.#reversals.push(() => replaceFile(this.#root, path, before));
  }

  get isEmpty(): boolean {
    return this.#reversals.length === 0;
  }

  takeBack(): void {
    for (const reverse of this.#reversals.splice(0).reverse()) reverse();
  }
}
