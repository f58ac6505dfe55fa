import type { Diagnostic } from '../core/errors.js';
import type { ImportResult, PullResult } from '../core/results.js';
import { count, someOf } from '../core/text.js';
import { changeLines, terminalLine } from './changes.js';
import { renderDiagnostics } from './diagnostics.js';
import { terminalText } from './escape.js';
import { type Look, paint } from './look.js';
import { withSnapshotLine } from './snapshot.js';

export function renderImport({ snapshot, imported, skipped }: ImportResult, look: Look): string {
  const lines = imported.map(
    ({ address, file }) =>
      `  ${paint(look, 'green', '+')} ${terminalText(file)}  ${paint(look, 'dim', terminalText(address))}`,
  );
  const secrets = imported.flatMap((object) => object.secrets).length;
  const note = `The appliance does not give out secrets, so the manifests name ${count(secrets, 'environment variable')} for them (see fromEnv). A plan does not need them. Set them before an apply that writes those objects.`;
  const incomplete = imported.flatMap(({ address, leftOut }): Diagnostic[] => {
    if (!leftOut) return [];
    const hint =
      'This appliance keeps the setting. If the object is ever created from the manifest, set it in the console.';
    return [{ severity: 'warning', address, message: `The manifest does not hold ${leftOut.join('; ')}.`, hint }];
  });
  const summary = imported.length > 0 ? `Imported ${count(imported.length, 'object')}.` : 'Nothing new to import.';
  const report = paragraphs(
    lines.join('\n'),
    renderDiagnostics([...incomplete, ...skipped], look),
    secrets > 0 ? note : '',
    paint(look, 'bold', summary + leftOver(incomplete.length + skipped.length)),
  );
  return withSnapshotLine(snapshot, report, look);
}

export function renderPull({ pulled, skipped, files, otherEnvironments }: PullResult, look: Look): string {
  const objects = pulled.map(({ address, fields }) => {
    const lines = fields.flatMap(({ field, declared, live }) => changeLines(field, declared, live));
    return [
      `  ${paint(look, 'yellow', '~')} ${paint(look, 'bold', terminalText(address))}`,
      ...lines.map((line) => terminalLine(line, look)),
    ].join('\n');
  });
  const summary =
    pulled.length > 0
      ? `Pulled ${count(pulled.length, 'object')} into ${count(files.length, 'file')}.`
      : 'Nothing was pulled.';
  const shared = otherEnvironments.map(
    ({ name, addresses }): Diagnostic => ({
      severity: 'warning',
      message: `The environment ${name} shares these files, so its next apply will change ${someOf(addresses)} too.`,
      hint: 'If the value is for one environment only, make it a variable and give each environment its own value.',
    }),
  );
  const edited = files.map((file) => `Edited ${terminalText(file)}`).join('\n');
  return paragraphs(
    ...objects,
    renderDiagnostics(skipped, look),
    edited,
    renderDiagnostics(shared, look),
    paint(look, 'bold', summary + leftOver(skipped.length)),
  );
}

function leftOver(skipped: number): string {
  return skipped > 0
    ? ` See the ${skipped === 1 ? 'warning' : `${skipped} warnings`} above for what was left out.`
    : '';
}

function paragraphs(...blocks: string[]): string {
  return blocks.filter(Boolean).join('\n\n');
}
