import { decodeText } from '../../core/decode.js';
import { VraformError } from '../../core/errors.js';
import { isRecord, type Json } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import { type ApplyRecord, recordSchema } from '../../core/record.js';
import { readLimited } from '../../manifest/files.js';
import { schemaErrors } from '../../manifest/schema/errors.js';

const NOT_A_RECORD = 'Give a file from .vraform/applied, or one that `vraform apply --record` saved.';

export function readRecord(path: string): ApplyRecord {
  const bytes = readLimited(path, path, LIMITS.planFileBytes);
  let value: Json;
  try {
    value = JSON.parse(decodeText(bytes));
  } catch {
    throw new VraformError('invalid', `${path} is not a record: it is not JSON, or it is cut off.`, {
      hint: NOT_A_RECORD,
    });
  }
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
