import { posix } from 'node:path';
import type { Diagnostic } from '../core/errors.js';
import { terminalLines, terminalText } from './escape.js';

/** GitHub Actions workflow commands. `folder` is the project's path in the repository. */
export function renderAnnotations(diagnostics: readonly Diagnostic[], folder: string): string {
  const commands = diagnostics.map(({ severity, message, hint, address = 'vraform', location }) => {
    const place = location && { file: posix.join(folder, location.file), line: location.line, col: location.column };
    const properties = Object.entries({ ...place, title: address }).map(
      ([name, value]) => `${name}=${terminalText(String(value)).replace(/[%:,]/g, encodeURIComponent)}`,
    );
    const lines = terminalLines(hint ? `${message}\n${hint}` : message);
    return `::${severity} ${properties.join(',')}::${lines.join('\n').replace(/[%\n]/g, encodeURIComponent)}`;
  });
  return commands.join('\n');
}
