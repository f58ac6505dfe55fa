// Prepares the record for upload, if the apply has saved one.
import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { tryRecord } from '../../../src/actions/records/read.js';
import { fingerprintOf, newTemporaryFolder } from './records.js';
import { setOutput } from './runner.js';

const { RECORD_FILE: file = '', FINGERPRINT_BEFORE, ARTIFACT_PREFIX } = process.env;
const fingerprint = fingerprintOf(file);
// An empty journal means that the apply sent nothing, so there is nothing to undo.
if (fingerprint && fingerprint !== FINGERPRINT_BEFORE && tryRecord(file)?.journal.length !== 0) {
  // upload-artifact reads its path as a pattern, so it would miss the original under `../infra` or `infra[prod]`.
  const copy = join(newTemporaryFolder(), basename(file).replace(/[^\w.-]/g, '_'));
  copyFileSync(file, copy);
  setOutput('path', copy);
  // The prefix alone is the same for two applies in one job, and for two calls of one reusable workflow.
  setOutput('artifact', `${ARTIFACT_PREFIX}-${fingerprint.slice(0, 8)}`);
}
