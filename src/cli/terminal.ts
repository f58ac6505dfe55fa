import { writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { relative, resolve, sep } from 'node:path';
import { type Diagnostic, type ErrorCode, failureOf, messageOf, VraformError } from '../core/errors.js';
import type { RunEvent } from '../core/results.js';
import { renderAnnotations } from '../report/annotations.js';
import { renderFailure } from '../report/diagnostics.js';
import { terminalText } from '../report/escape.js';
import type { Look } from '../report/look.js';
import { StatusLine } from './status-line.js';

/** Why a command ended. `internal` is a bug in vraform, which the library throws as it is. */
interface Failure extends Pick<VraformError, 'message' | 'hint' | 'diagnostics'> {
  readonly code: ErrorCode | 'internal';
}

/** Ctrl-C, `kill`, and Ctrl-Break, which is what a CI runner on Windows sends in place of SIGTERM. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGBREAK'] as const;

/** The process's streams and signals. Results go to standard output; progress and diagnostics to standard error. */
export class Terminal {
  readonly look: Look = lookOf(process.stdout);
  readonly errorLook: Look = lookOf(process.stderr);
  /** The project folder, to which the files in diagnostics are relative. */
  dir = '.';
  /** A failure is then also printed as JSON, for the program that waits for it. */
  wantsJson = false;
  readonly #status = new StatusLine({ columns: liveColumns, look: this.errorLook, write: writeError });
  #isAsking = false;
  #interrupt: AbortController | undefined;
  #outputIsLost = false;

  constructor() {
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      // A reader such as `head` may leave early, which is no failure.
      if (error.code !== 'EPIPE' && !this.#outputIsLost) this.fail(this.#loseOutput(error));
    });
    // For the same reason as in `writeError`.
    process.stderr.on('error', () => undefined);
    process.on('exit', () => this.#status.clear());
  }

  /** Aborted by the first Ctrl-C or SIGTERM. A second one ends the process at once. */
  get signal(): AbortSignal {
    if (this.#interrupt) return this.#interrupt.signal;
    const interrupt = new AbortController();
    this.#interrupt = interrupt;
    for (const name of STOP_SIGNALS) {
      process.on(name, () => {
        if (interrupt.signal.aborted) this.#quit();
        this.err('\nStopping once the requests in flight have finished. Interrupt again to quit at once.');
        interrupt.abort();
      });
    }
    return interrupt.signal;
  }

  /** There will be no result, so this is the log's only account of the writes that have no answer yet. */
  #quit(): never {
    const unfinished = this.#status.unfinishedSteps();
    if (unfinished.length > 0) {
      const heading = 'Quit before these steps had finished. The appliance may or may not have carried them out:';
      const advice = 'Run `vraform plan` to see where things stand.';
      this.err([heading, ...unfinished.map((address) => `  ${terminalText(address)}`), advice].join('\n'));
    }
    process.exit(1);
  }

  /** Throws when a file does not take all of it, so that apply does not run a plan of which there is no record. */
  out(text: string): void {
    this.#status.clear();
    try {
      if (text !== '' && !this.#outputIsLost) write(process.stdout, asLines(text));
    } catch (error) {
      throw this.#loseOutput(error);
    }
  }

  err(text: string): void {
    this.#status.clear();
    if (text !== '') writeError(asLines(text));
  }

  #loseOutput(error: unknown): VraformError {
    this.#outputIsLost = true;
    return new VraformError('usage', `Cannot write to standard output: ${messageOf(error)}`, {
      hint: 'Make room, or send it elsewhere. The output is incomplete, but whatever the command had changed stays changed.',
    });
  }

  json(value: unknown): void {
    this.out(toJson(value));
  }

  /** Prints `value` as JSON if that format was asked for, and otherwise as `render` gives it. */
  result<T>(value: T, render: (value: T, look: Look) => string): void {
    this.out(this.wantsJson ? toJson(value) : render(value, this.look));
  }

  event(event: RunEvent, verbose: boolean): void {
    this.#status.show(event, verbose);
    // Nobody reads the log of a green job, and a warning may say that the apply has no record.
    if (event.type === 'warning') this.annotate([event.diagnostic]);
    if (this.#isAsking) this.#status.clear();
  }

  fail(error: Failure): void {
    const { code, message, hint, diagnostics } = error;
    this.err(renderFailure(error, this.errorLook));
    this.annotate(diagnostics);
    this.exitWith(1);
    if (!this.wantsJson) return;
    const [lost] = failureOf(() => this.json({ formatVersion: 1, error: { code, message, hint, diagnostics } }));
    if (lost) this.fail(lost);
  }

  /** Under GitHub Actions, marks the lines that diagnostics point to. */
  annotate(diagnostics: readonly Diagnostic[]): void {
    if (process.env.GITHUB_ACTIONS !== 'true') return;
    const folder = relative(process.env.GITHUB_WORKSPACE ?? '.', resolve(this.dir));
    this.err(renderAnnotations(diagnostics, folder.replaceAll(sep, '/')));
  }

  exitWith(code: number): void {
    process.exitCode = this.#outputIsLost ? 1 : code;
  }

  get isInteractive(): boolean {
    return process.stdin.isTTY === true;
  }

  /** Only a typed `yes` is a yes. */
  async confirm(question: string): Promise<boolean> {
    const { createInterface } = await import('node:readline');
    const lines = createInterface({ input: process.stdin, terminal: false, signal: this.signal });
    this.#status.clear();
    this.#isAsking = true;
    process.stderr.write(`\n${question} Type yes to go on: `);
    for await (const line of lines) {
      lines.close();
      this.#isAsking = false;
      return line.trim().toLowerCase() === 'yes';
    }
    return false;
  }
}

/** JSON may land on a terminal too, so the controls that JSON itself leaves raw are escaped as well. */
export function toJson(value: unknown): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]|#(?=#\[)/g, escaped)}\n`;
}

/** To a file, Node's own stream drops whatever a filling disk did not take, and reports nothing. */
function write(stream: NodeJS.WritableStream & { readonly fd: number }, text: string): void {
  if (stream instanceof Socket) stream.write(text);
  else writeFileSync(stream.fd, text);
}

function writeError(text: string): void {
  try {
    write(process.stderr, text);
  } catch {
    // There is nowhere left to say so, and lost progress must not stop an apply half-way.
  }
}

/** Some CI servers give a job a terminal, and keep all that is written to it as the log. */
function liveColumns(): number | undefined {
  const { CI, TERM } = process.env;
  return process.stderr.isTTY && TERM !== 'dumb' && (!CI || CI === 'false') ? process.stderr.columns || 80 : undefined;
}

function asLines(text: string): string {
  return text.endsWith('\n') ? text : `${text}\n`;
}

function lookOf(stream: NodeJS.WriteStream): Look {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return { color: false };
  return { color: FORCE_COLOR ? FORCE_COLOR !== '0' : stream.isTTY === true && TERM !== 'dumb' };
}
