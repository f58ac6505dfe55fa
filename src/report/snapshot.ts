import type { Diagnostic } from '../core/errors.js';
import type { SnapshotResult } from '../core/results.js';
import { type SnapshotNote, snapshotText } from '../core/snapshot-note.js';
import { count } from '../core/text.js';
import { renderDiagnostics } from './diagnostics.js';
import { terminalText } from './escape.js';
import { type Look, paint } from './look.js';
import { originText } from './origin.js';

export function renderSnapshot(result: SnapshotResult, look: Look): string {
  const { kinds, file, bytes } = result;
  const unread = kinds.flatMap(({ kind, unread: message, hint }): Diagnostic[] =>
    message === undefined ? [] : [{ severity: 'warning', address: `${kind}/*`, message, hint }],
  );
  const objects = kinds.reduce((sum, each) => sum + (each.objects ?? 0), 0);
  const gaps = unread.length > 0 ? ` ${count(unread.length, 'kind')} could not be read, and the file says so.` : '';
  const saved = `Saved ${count(objects, 'object')} in ${terminalText(file)} (${Math.ceil(bytes / 1024)} kB).${gaps}`;
  return [
    paint(look, 'dim', originText(result, terminalText)),
    renderDiagnostics(unread, look),
    `${paint(look, 'bold', saved)}\nIt holds no secret, but it does hold names and addresses.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** Puts a line before a report that does not name its appliance, if it comes from a snapshot. */
export function withSnapshotLine(snapshot: SnapshotNote | undefined, report: string, look: Look): string {
  return snapshot ? `${paint(look, 'dim', `This is ${snapshotText(snapshot)}.`)}\n\n${report}` : report;
}
