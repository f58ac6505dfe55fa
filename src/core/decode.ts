import { isUtf8 } from 'node:buffer';
import { VraformError } from './errors.js';

const SAVE_AS_UTF8 = 'Save it as UTF-8.';

/** A file's text with LF line ends, however an editor or a shell saved it. It never guesses at a code page. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    const lines = Buffer.from(bytes).toString('latin1').split('\n');
    const line = lines.findIndex((each) => !isUtf8(Buffer.from(each, 'latin1'))) + 1;
    const message = `Line ${line} is not UTF-8. The file is probably in a legacy code page, such as Windows-1252.`;
    throw new VraformError('invalid', message, { hint: SAVE_AS_UTF8 });
  }
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new VraformError('invalid', 'The file starts as UTF-16, but is damaged or cut off.', { hint: SAVE_AS_UTF8 });
  }
  if (text.includes('\0')) {
    const message = 'The file holds NUL characters: it is binary, UTF-32, or a mix of UTF-8 and UTF-16.';
    throw new VraformError('invalid', message, { hint: SAVE_AS_UTF8 });
  }
  // Joining files leaves a byte order mark at the start of a line.
  return text.replace(/\r\n?/g, '\n').replace(/^\uFEFF+/gm, '');
}

/** `text` in the encoding and with the line ends of `original`, so that an edit changes only its own lines. */
export function encodeLike(original: Uint8Array, text: string): Uint8Array {
  const encoding = encodingOf(original);
  const before = new TextDecoder(encoding, { ignoreBOM: true }).decode(original);
  const lineEnd = /\r\n?|\n/.exec(before)?.[0] ?? '\n';
  const after = (before.startsWith('\uFEFF') ? '\uFEFF' : '') + text.replaceAll('\n', lineEnd);
  if (encoding === 'utf-8') return Buffer.from(after);
  return encoding === 'utf-16le' ? Buffer.from(after, 'utf16le') : Buffer.from(after, 'utf16le').swap16();
}

/** Without a byte order mark, UTF-16 shows in the zero byte of the first character, which in YAML is ASCII. */
function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}
