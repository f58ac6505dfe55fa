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

/**
 * Finds lines of `args` that seem to hold a second flag, which the CLI would take for a part of the first one's value.
 * A value may hold such words on purpose, as in `--var=fetch=curl --insecure`. So it is an error only for the flags
 * that decide what a plan does.
 */
export function findJoinedFlags(args: readonly string[]): { severity: 'error' | 'warning'; message: string }[] {
  const planFlag = /^--(var|target|destroy|rotate|max-deletes|allow-replace|allow-secrets-from)$/;
  return args.flatMap((line) => {
    const later = line.startsWith('--') ? (line.match(/(?<=\s)--[a-z][\w-]*/g) ?? []) : [];
    const own = later.find((flag) => planFlag.test(flag));
    if (later.length === 0) return [];
    const message = `In the input args, ${own ?? later[0]} follows another flag on one line, so it counts as a part of that flag's value. Put each flag on a line of its own, under "args: |". If it does belong to the value, put the first flag on one line and its value on the next.`;
    return { severity: own ? 'error' : 'warning', message };
  });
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
