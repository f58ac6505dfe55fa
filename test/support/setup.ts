import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** One scratch folder for the whole run: the built CLI and every test's project live in it. */
export default function setup(project) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'vraform-test-')));
  project.provide('scratch', scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
