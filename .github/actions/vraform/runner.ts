// What a step gets from the GitHub runner, and how it answers.
import { appendFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { renderAnnotations } from '../../../src/report/annotations.js';

/** The input `args`, which has one argument on each line. */
export function argumentsOf(input = ''): string[] {
  return input
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/** The values that `args` gives to a flag, whether as `--flag=value` or as two arguments. */
export function valuesOf(flag: string, args: readonly string[]): string[] {
  const options = { [flag]: { type: 'string', multiple: true } } as const;
  const found = parseArgs({ args: [...args], options, strict: false }).values[flag];
  return Array.isArray(found) ? found.filter((value) => typeof value === 'string') : [];
}

export function setOutput(name: string, value: string | number): void {
  if (process.env.GITHUB_OUTPUT) appendFileSync(process.env.GITHUB_OUTPUT, `${name}=${value}\n`);
}

/** Each step has a summary file of its own, so this replaces only what the same step wrote earlier. */
export function setSummary(markdown: string): void {
  if (process.env.GITHUB_STEP_SUMMARY) writeFileSync(process.env.GITHUB_STEP_SUMMARY, markdown);
}

export function annotate(severity: 'error' | 'warning', message: string): void {
  console.error(renderAnnotations([{ severity, message }], '.'));
}
