import { VraformError } from '../../core/errors.js';
import { isRecord } from '../../core/json.js';
import { type ApplyRecord, recordSchema } from '../../core/record.js';
import { readSavedJson } from '../../manifest/load/plan-file.js';
import { schemaErrors } from '../../manifest/schema/errors.js';

const NOT_A_RECORD = 'Give a file from .vraform/applied, or one that `vraform apply --record` saved.';

export function readRecord(path: string): ApplyRecord {
  const value = readSavedJson(path, 'record', NOT_A_RECORD);
  if (isRecord(value) && Number(value.formatVersion) > 1) {
    const message = `${path} has format version ${value.formatVersion}, which a later vraform wrote.`;
    throw new VraformError('invalid', message, { hint: 'Upgrade vraform.' });
  }
  if (!isRecord(value) || value.journal === undefined)
    throw new VraformError('invalid', `${path} is not the record of an apply.`, { hint: NOT_A_RECORD });
  const [error] = schemaErrors('record', recordSchema, value);
  if (error) throw new VraformError('invalid', `${path} is damaged: ${error.message}`, { hint: NOT_A_RECORD });
  return value as unknown as ApplyRecord;
}

/** Undefined for a file that `readRecord` refuses. */
export function tryRecord(path: string): ApplyRecord | undefined {
  try {
    return readRecord(path);
  } catch (error) {
    if (error instanceof VraformError) return undefined;
    throw error;
  }
}
