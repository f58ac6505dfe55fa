import { type Diagnostic, isError, type SourceLocation, type VraformError } from '../core/errors.js';
import type { ValidationResult } from '../core/results.js';
import { count } from '../core/text.js';
import { terminalLines, terminalText } from './escape.js';
import { type Look, paint } from './look.js';

export function renderDiagnostics(diagnostics: readonly Diagnostic[], look: Look): string {
  return diagnostics.map((diagnostic) => diagnosticLines(diagnostic, look).join('\n')).join('\n\n');
}

/** The findings first, so that the last lines say what came of them. */
export function renderFailure(
  { message, hint, diagnostics }: Pick<VraformError, 'message' | 'hint' | 'diagnostics'>,
  look: Look,
): string {
  return renderDiagnostics([...diagnostics, { severity: 'error', message, hint }], look);
}

export function renderValidation({ valid, objects, diagnostics }: ValidationResult, look: Look): string {
  const errors = diagnostics.filter(isError).length;
  const warnings = diagnostics.length > errors ? `, ${count(diagnostics.length - errors, 'warning')}` : '';
  const verdict = valid
    ? paint(look, 'green', `Valid: ${count(objects, 'object')}${warnings}.`)
    : paint(look, 'alarm', `Not valid: ${count(errors, 'error')}${warnings}.`);
  return [renderDiagnostics(diagnostics, look), verdict].filter(Boolean).join('\n\n');
}

export function diagnosticLines({ severity, message, hint, address, location }: Diagnostic, look: Look): string[] {
  const label = severity === 'error' ? paint(look, 'alarm', 'Error:') : paint(look, 'yellow', 'Warning:');
  const [first, ...rest] = terminalLines(message);
  return [
    `${label} ${address ? `${paint(look, 'bold', terminalText(address))}: ` : ''}${first}`,
    ...rest.map((line) => `  ${line}`),
    ...(location ? [`  at ${placeOf(location)}`, ...excerptLines(location, look)] : []),
    ...(hint ? terminalLines(hint).map((line) => `  ${paint(look, 'cyan', line)}`) : []),
  ];
}

export function placeOf({ file, line, column }: SourceLocation): string {
  return terminalText(`${file}:${line}:${column}`);
}

function excerptLines({ line, column, excerpt }: SourceLocation, look: Look): string[] {
  if (!excerpt?.trim()) return [];
  const indent = terminalText(excerpt.slice(0, column - 1)).length;
  const gutter = (label: string): string => paint(look, 'dim', `  ${label.padStart(String(line).length + 2)} |`);
  return [`${gutter(String(line))} ${terminalText(excerpt)}`, `${gutter('')} ${' '.repeat(indent)}^`];
}
