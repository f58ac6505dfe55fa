import { decodeText } from '../../core/decode.js';
import { VraformError } from '../../core/errors.js';
import { isRecord, type Json } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import type { Plan } from '../../core/plan.js';
import { planSchema } from '../../core/plan.js';
import { readLimited } from '../files.js';
import { schemaErrors } from '../schema/errors.js';

const NOT_A_PLAN = 'Give a file that `vraform plan --out` wrote. For manifests, give their folder.';

export function readPlanFile(path: string): Plan {
  return checkPlan(readSavedJson(path, 'plan', NOT_A_PLAN), path);
}

/** The content of a file that vraform has saved. */
export function readSavedJson(path: string, what: 'plan' | 'record', hint: string): Json {
  const bytes = readLimited(path, path, LIMITS.planFileBytes);
  try {
    return JSON.parse(decodeText(bytes));
  } catch {
    throw new VraformError('invalid', `${path} is not a ${what}: it is not JSON, or it is cut off.`, { hint });
  }
}

/** `origin` is the subject of error messages. */
export function checkPlan(value: unknown, origin: string): Plan {
  if (!isRecord(value) || value.steps === undefined) {
    throw new VraformError('invalid', `${origin} is not a plan.`, { hint: NOT_A_PLAN });
  }
  if (value.journal !== undefined) {
    throw new VraformError('invalid', `${origin} is the record of an apply, not a plan.`, {
      hint: 'To reverse that apply, give it to `vraform undo`.',
    });
  }
  if (Number(value.formatVersion) > 1) {
    const message = `${origin} has format version ${value.formatVersion}, which a later vraform wrote.`;
    throw new VraformError('invalid', message, { hint: 'Upgrade vraform, or make a new plan with this version.' });
  }
  const [error] = schemaErrors('plan', planSchema, value as Json);
  if (error) throw new VraformError('invalid', `${origin} is damaged: ${error.message}`, { hint: 'Plan again.' });
  return value as unknown as Plan;
}
