import { posix } from 'node:path';
import { decodeText } from '../../core/decode.js';
import { type Diagnostic, VraformError } from '../../core/errors.js';
import { isRecord, type JsonObject } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import type { Drafts, Origin } from '../../core/project.js';
import { quote } from '../../core/text.js';
import { readWithin } from '../files.js';
import { isEmpty, SourceFile } from './source-file.js';
import { readTable } from './table.js';
import { readValue } from './values.js';

const TABLE = /\.[ct]sv$/i;
/** Excel's plain "CSV" is in the code page of the machine that saved it. */
const SAVE_TABLE = 'In Excel, save it as "CSV UTF-8".';

/** Variables, and the mapping in which they are written. */
export interface Layer {
  readonly values: JsonObject;
  readonly origin: Origin;
}

/** A file of `varFiles`, or what is wrong with it. Why it cannot be read at all comes without a location. */
export function loadDataFile(root: string, path: string, drafts: Drafts | undefined): Layer | Diagnostic[] {
  try {
    const file = openDataFile(root, path, drafts);
    return TABLE.test(path) ? readTableFile(file) : readDataFile(file);
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    return [{ severity: 'error', message: error.message, hint: error.hint }];
  }
}

function openDataFile(root: string, path: string, drafts: Drafts | undefined): SourceFile {
  if (!/\.(ya?ml|json)$/i.test(path) && !TABLE.test(path)) {
    throw new VraformError('invalid', `${quote(path)} is not a data file.`, {
      hint: /\.(xls[xmb]?|ods)$/i.test(path)
        ? `${SAVE_TABLE} Then name that file.`
        : 'Name one .yaml, .yml, .json, .csv or .tsv file in each entry of varFiles.',
    });
  }
  const bytes = readWithin(root, path, LIMITS.manifestBytes, drafts);
  try {
    return new SourceFile(path, decodeText(bytes));
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    throw new VraformError('invalid', `${path}: ${error.message}`, {
      hint: TABLE.test(path) ? SAVE_TABLE : error.hint,
    });
  }
}

/** teams.csv gives the variable `teams`. */
function readTableFile(file: SourceFile): Layer | Diagnostic[] {
  const table = readTable(file.path, file.text);
  if (Array.isArray(table)) return table;
  const values = { [posix.parse(file.path).name]: table.entries };
  return { values, origin: { ...wholeFile(file, []), rows: table.places } };
}

/** Anything doubtful is an error, because an entry that is lost could become a delete. */
function readDataFile(file: SourceFile): Layer | Diagnostic[] {
  const refuse = (offset: number, message: string, hint?: string): Diagnostic[] => [
    { severity: 'error', message, hint, location: file.locate(offset) },
  ];
  const [first, second] = [...file.documents()].filter((document) => !isEmpty(document));
  if (first?.fault) return [first.fault];
  if (second) {
    return refuse(second.start, 'A data file holds one document, and here a second one starts.', 'Remove the ---.');
  }
  const { value, faults } = readValue(first?.root ?? null, {});
  if (faults.length > 0) return faults.flatMap(({ offset, message, hint }) => refuse(offset, message, hint));
  if (value === null || (isRecord(value) && Object.keys(value).length === 0)) {
    return refuse(0, 'This data file is empty.', 'Restore what it held, or take it out of varFiles.');
  }
  const start = first?.start ?? 0;
  if (!isRecord(value)) {
    const message = `A data file is a mapping of variables, and this is ${Array.isArray(value) ? 'a list' : 'text'}.`;
    return refuse(start, message, 'Give the value a name, as in "teams:", and put it below.');
  }
  if (String(value.apiVersion).startsWith('vraform/')) {
    return refuse(start, 'This is a manifest, and varFiles names it as a data file.', 'Take it out of varFiles.');
  }
  return { values: value, origin: wholeFile(file, []) };
}

export function wholeFile({ path: file, text }: SourceFile, path: Origin['path']): Origin {
  return { file, text, start: 0, end: text.length, path };
}
