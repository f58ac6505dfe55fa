// Finds the record that the apply has saved, if any, and prepares it for upload.
import { copyFileSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { recordFiles } from './records.js';
import { setOutput } from './runner.js';

const { RECORDS_BEFORE = '[]', ARTIFACT_PREFIX, RUNNER_TEMP = tmpdir() } = process.env;
const before = JSON.parse(RECORDS_BEFORE) as string[];
const record = recordFiles(process.env).findLast(({ fingerprint }) => !before.includes(fingerprint));
if (record) {
  // upload-artifact reads its path as a pattern, so it would miss the original under `../infra` or `infra[prod]`.
  const name = basename(record.path).replace(/[^\w.-]/g, '_');
  const copy = join(mkdtempSync(join(RUNNER_TEMP, 'vraform-record-')), name);
  copyFileSync(record.path, copy);
  setOutput('path', copy);
  setOutput('original', record.path);
  // The prefix alone is the same for two applies in one job, and for two calls of one reusable workflow.
  setOutput('artifact', `${ARTIFACT_PREFIX}-${record.fingerprint.slice(0, 8)}`);
}
