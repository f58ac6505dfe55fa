import { isRecord, type Json } from '../../core/json.js';
import { RequestError } from '../../vra/errors.js';
import { dig } from './document.js';
import { contentKey } from './keys.js';

export type Status = 'success' | 'warning' | 'failed';

export type ItemResult = {
  readonly name: string;
  /** `<type>/<contentId>`. */
  readonly content: string;
  readonly status: Status;
  readonly message: string;
};

/** The appliance's verdict on a validation, an import or the dry run of an export. */
export interface TransferResult {
  readonly status: Status;
  readonly items: readonly ItemResult[];
}

/** Reads the guide's shape, the later one and that of an XaaS bundle. One failed item fails the whole. */
export function decodeResult(answer: Json): TransferResult {
  const overall = statusOf(first(answer, 'operationStatus', 'contentImportStatus', 'importStatus'));
  if (!overall) {
    throw new RequestError('the answer does not say whether the content was accepted', { outcome: 'lost' });
  }
  const rows = first(answer, 'operationResults', 'contentImportResults', 'data');
  const items = (Array.isArray(rows) ? rows : []).map((row): ItemResult => {
    const id = String(first(row, 'contentId', 'entityId') ?? '');
    const { contentTypeId, entityType = '' } = isRecord(row) ? row : {};
    const notes = ['operationErrors', 'contentImportErrors', 'messages', 'message'].map((key) => dig(row, key));
    return {
      name: String(first(row, 'contentName', 'entityName') ?? id),
      content: contentTypeId ? contentKey(String(contentTypeId), id) : `${String(entityType).split('.').at(-1)}/${id}`,
      status: statusOf(first(row, 'operationStatus', 'contentImportStatus', 'logLevel')) ?? overall,
      message: [...new Set(notes.flatMap(wordsIn))].join(' '),
    };
  });
  return { status: items.some(({ status }) => status === 'failed') ? 'failed' : overall, items };
}

/** One line for each reason why a result failed. */
export function failuresOf({ status, items }: TransferResult): string[] {
  if (status !== 'failed') return [];
  const failed = items.filter((item) => item.status === 'failed');
  const lines = (failed.length > 0 ? failed : items.filter(({ message }) => message)).map(
    ({ content, message }) => `${content}: ${message || 'no reason given'}`,
  );
  return lines.length > 0 ? lines : ['it gave no reason'];
}

function first(holder: Json, ...keys: string[]): Json | undefined {
  return keys.map((key) => dig(holder, key)).find((value) => value !== undefined && value !== null);
}

function statusOf(word: Json | undefined): Status | undefined {
  if (typeof word !== 'string') return undefined;
  if (/^(success|info|debug)/i.test(word)) return 'success';
  return /^(warn|partial|skip)/i.test(word) ? 'warning' : 'failed';
}

/** No capture shows what an error looks like, so all of its text is kept. */
function wordsIn(note: Json | undefined): string[] {
  if (note === undefined || note === null || note === '') return [];
  return typeof note === 'object' ? Object.values(note).flatMap(wordsIn) : [String(note)];
}
