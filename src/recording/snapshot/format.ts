// A snapshot is a gzip of lines of JSON. The first line is the heading. Each answer is then a line that names its
// question, followed by a line for each row of a listing, or by one for a JSON body:
//
//   {"format":"vraform-snapshot","formatVersion":1,"url":"https://vra.example.com","tenant":"acme",...}
//   {"question":"LIST /reservation-service/api/reservations/policies","type":"rows","lines":2}
//   {"id":"1","name":"gold"}
//   {"id":"2","name":"silver"}
//
// So a run finds an answer without parsing the others, and `zcat FILE | grep` shows what a file holds.
import { isUtf8 } from 'node:buffer';
import { gunzipSync, gzipSync } from 'node:zlib';
import { VraformError } from '../../core/errors.js';
import { isRecord, type JsonObject } from '../../core/json.js';
import { LIMITS, megabytes } from '../../core/limits.js';

export interface Heading {
  readonly url: string;
  readonly tenant: string;
  /** Whose view it is. Undefined if the run had only a token. */
  readonly username?: string;
  /** When the first request was sent. */
  readonly takenAt: string;
}

/** How a read failed for good. It is thrown again for the same question. */
export interface Failure {
  readonly message: string;
  readonly hint?: string;
  readonly status?: number;
  readonly serverCodes?: readonly number[];
  readonly webPage?: boolean;
}

export type Answer =
  | { readonly type: 'rows'; readonly rows: readonly Buffer[] }
  | { readonly type: 'json' | 'bytes'; readonly body: Buffer }
  | { readonly type: 'failure'; readonly failure: Failure };

export interface Snapshot extends Heading {
  readonly answers: ReadonlyMap<string, Answer>;
}

const FORMAT = 'vraform-snapshot';
const FORMAT_VERSION = 1;
const NEWLINE = Buffer.from('\n');
const TAKE_ANOTHER = 'Copy or download it again, or take another with `vraform snapshot --out FILE`.';
const TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

export function encodeSnapshot({ answers, ...heading }: Snapshot): Buffer {
  const line = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));
  const linesOf = (question: string, answer: Answer): readonly Buffer[] => {
    const { type } = answer;
    if (type === 'failure') return [line({ question, type, ...answer.failure })];
    if (type === 'rows') return [line({ question, type, lines: answer.rows.length }), ...answer.rows];
    if (type === 'json') return [line({ question, type, lines: 1 }), answer.body];
    const encoding = isUtf8(answer.body) ? 'utf8' : 'base64';
    return [line({ question, type, [encoding]: answer.body.toString(encoding) })];
  };
  const lines = [
    line({ format: FORMAT, formatVersion: FORMAT_VERSION, ...heading, answers: answers.size }),
    ...[...answers.keys()].sort().flatMap((question) => linesOf(question, answers.get(question) as Answer)),
  ];
  if (lines.reduce((sum, { length }) => sum + length + 1, 0) > LIMITS.unpackedSnapshotBytes) {
    const message = `The snapshot would unpack to more than the limit of ${megabytes(LIMITS.unpackedSnapshotBytes)}.`;
    throw new VraformError('refused', message, { hint: 'Take it as a user who sees less, or plan live.' });
  }
  return gzipSync(Buffer.concat(lines.flatMap((each) => [each, NEWLINE])));
}

/** `name` is the file's, for messages. */
export function decodeSnapshot(bytes: Uint8Array, name: string): Snapshot {
  const refuse = (why: string, hint = TAKE_ANOTHER): never => {
    throw new VraformError('invalid', `${name} ${why}.`, { hint });
  };
  const text = unpacked(bytes, refuse);
  let position = 0;
  const nextLine = (): Buffer => {
    const end = text.indexOf(NEWLINE[0] ?? 0, position);
    if (end < 0) refuse('is cut off');
    const line = text.subarray(position, end);
    position = end + 1;
    return line;
  };

  const { format, formatVersion, url, tenant, username, takenAt, answers: total } = recordIn(firstLineOf(text));
  if (format !== FORMAT) refuse('is not a snapshot', 'Give the file that `vraform snapshot --out FILE` wrote.');
  if (typeof formatVersion === 'number' && formatVersion > FORMAT_VERSION) {
    const why = `is a snapshot of format ${formatVersion}, and this vraform reads format ${FORMAT_VERSION}`;
    refuse(why, 'Upgrade vraform, or take another snapshot with this one.');
  }
  const isTime = typeof takenAt === 'string' && TIME.test(takenAt) && !Number.isNaN(Date.parse(takenAt));
  const isPlace = typeof url === 'string' && typeof tenant === 'string';
  if (formatVersion !== FORMAT_VERSION || !isPlace || !isTime) return refuse('has a damaged heading');
  nextLine();

  const answers = new Map<string, Answer>();
  while (position < text.length) {
    const head = recordIn(nextLine());
    const lines: Buffer[] = [];
    while (lines.length < Number(head.lines ?? 0)) lines.push(nextLine());
    const answer = answerOf(head, lines);
    if (!answer || typeof head.question !== 'string') return refuse(`is damaged at its answer ${answers.size + 1}`);
    answers.set(head.question, answer);
  }
  if (answers.size !== total) refuse('is cut off, or lacks some of its answers');
  return { url, tenant, username: typeof username === 'string' ? username : undefined, takenAt, answers };
}

function unpacked(bytes: Uint8Array, refuse: (why: string, hint?: string) => never): Buffer {
  if (bytes.length === 0) refuse('is empty');
  if (bytes[0] !== 0x1f || (bytes[1] ?? 0x8b) !== 0x8b)
    refuse('is not a snapshot', 'Give the file that `vraform snapshot --out FILE` wrote, without unpacking it.');
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.unpackedSnapshotBytes });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE')
      return refuse(`unpacks to more than the limit of ${megabytes(LIMITS.unpackedSnapshotBytes)}`);
    return refuse(code === 'Z_BUF_ERROR' ? 'is cut off' : 'is damaged');
  }
}

function firstLineOf(text: Buffer): Buffer {
  const end = text.indexOf('\n');
  return end < 0 ? text : text.subarray(0, end);
}

/** Empty unless the line is a JSON object. */
function recordIn(line: Buffer): JsonObject {
  try {
    const value: unknown = JSON.parse(line.toString());
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

function answerOf(head: JsonObject, lines: readonly Buffer[]): Answer | undefined {
  const { type, utf8, base64, message, hint, status, serverCodes, webPage } = head;
  if (type === 'rows') return { type, rows: lines };
  if (type === 'json' && lines[0]) return { type, body: lines[0] };
  if (type === 'bytes' && typeof utf8 === 'string') return { type, body: Buffer.from(utf8) };
  if (type === 'bytes' && typeof base64 === 'string') return { type, body: Buffer.from(base64, 'base64') };
  if (type !== 'failure' || typeof message !== 'string') return undefined;
  const failure = {
    message,
    hint: typeof hint === 'string' ? hint : undefined,
    status: typeof status === 'number' ? status : undefined,
    serverCodes: Array.isArray(serverCodes) ? serverCodes.map(Number) : [],
    webPage: webPage === true,
  };
  return { type, failure };
}
