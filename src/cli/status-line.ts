import type { RunEvent } from '../core/results.js';
import { type Look, paint } from '../report/look.js';
import { Progress } from '../report/progress.js';

const REDRAW_MS = 100;
const LONGEST_SILENCE_MS = 30_000;
const ERASE = '\r\x1b[K';

export interface Screen {
  /** The width of a terminal on which a line can be redrawn. Undefined for a log. */
  columns(): number | undefined;
  readonly look: Look;
  write(text: string): void;
}

/** Shows a run's progress: on a terminal as one line that is redrawn, and in a log as a line per step. */
export class StatusLine {
  readonly #screen: Screen;
  readonly #progress = new Progress();
  readonly #unfinished = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #shown: string | undefined;
  #lastOutput = Date.now();

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  show(event: RunEvent, verbose: boolean): void {
    this.#timer ??= setInterval(() => this.#tick(), REDRAW_MS).unref();
    if (event.type === 'step-started') this.#unfinished.add(event.step.address);
    if (event.type === 'step-finished') this.#unfinished.delete(event.result.address);
    const line = this.#progress.note(event, this.#screen.look);
    const isCounted =
      event.type === 'step-finished' &&
      ['done', 'skipped'].includes(event.result.status) &&
      this.#screen.columns() !== undefined;
    if (line === undefined || (!verbose && (event.type === 'request' || isCounted))) return;
    this.#print(line);
  }

  /** The addresses of the steps that have started and not finished. */
  unfinishedSteps(): string[] {
    return [...this.#unfinished];
  }

  /** Makes room for other output. The status comes back with the next event. */
  clear(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#erase();
  }

  #tick(): void {
    const [status, columns] = [this.#progress.status(), this.#screen.columns()];
    if (columns === undefined) {
      if (status && Date.now() - this.#lastOutput >= LONGEST_SILENCE_MS) this.#print(`${status} ...`);
    } else if (status !== this.#shown) {
      // Wrapping is off while it is drawn, since some characters take two columns.
      const text = paint(this.#screen.look, 'cyan', (status ?? '').slice(0, columns - 1));
      this.#screen.write(`${ERASE}\x1b[?7l${text}\x1b[?7h`);
      this.#shown = status;
    }
  }

  #print(line: string): void {
    this.#erase();
    this.#screen.write(`${line}\n`);
  }

  #erase(): void {
    if (this.#shown !== undefined) this.#screen.write(ERASE);
    this.#shown = undefined;
    this.#lastOutput = Date.now();
  }
}
