import type { Action } from '../core/plan.js';
import type { Instead, RunEvent, StepResult } from '../core/results.js';
import { count, someOf } from '../core/text.js';
import { STATUSES } from './apply.js';
import { renderDiagnostics } from './diagnostics.js';
import { terminalText } from './escape.js';
import { type Look, paint } from './look.js';

const VERBS: Readonly<Record<Action | Instead, [during: string, after: string]>> = {
  create: ['creating', 'created'],
  update: ['updating', 'updated'],
  replace: ['replacing', 'replaced'],
  delete: ['deleting', 'deleted'],
  detach: ['detaching', 'detached'],
  deactivate: ['deactivating', 'deactivated'],
};

/** Follows a run's events, and says where it stands. */
export class Progress {
  readonly #inFlight = new Map<string, Action | Instead>();
  /** Reads under way, by what they read. */
  readonly #reads = new Map<string, number>();
  #requests = 0;
  #finished = 0;
  #total = 0;
  #began = Date.now();

  /** Takes an event in, and returns its line for a log, if it has one. */
  note(event: RunEvent, look: Look): string | undefined {
    switch (event.type) {
      case 'warning':
        return renderDiagnostics([event.diagnostic], look);
      case 'request':
        this.#requests++;
        return paint(look, 'dim', terminalText(event.message));
      case 'read-started':
      case 'read-finished': {
        const open = (this.#reads.get(event.subject) ?? 0) + (event.type === 'read-started' ? 1 : -1);
        if (open > 0) this.#reads.set(event.subject, open);
        else this.#reads.delete(event.subject);
        return undefined;
      }
      case 'apply-started':
        [this.#total, this.#finished, this.#began] = [event.steps, 0, Date.now()];
        return undefined;
      case 'step-started':
        this.#inFlight.set(event.step.address, event.step.instead ?? event.step.action);
        return undefined;
      case 'step-progress':
        return paint(look, 'dim', `${this.#counter()} ${terminalText(`${event.step.address}: ${event.message}`)}`);
      case 'step-finished': {
        const { address, status } = event.result;
        this.#inFlight.delete(address);
        this.#finished++;
        return `${this.#counter()} ${terminalText(address)}: ${paint(look, STATUSES[status].tone, endOf(event.result))}`;
      }
    }
  }

  /** One line on what is under way, or nothing once the steps are over. */
  status(): string | undefined {
    const seconds = Math.floor((Date.now() - this.#began) / 1000);
    const elapsed =
      seconds < 60 ? `${seconds}s` : `${Math.floor(seconds / 60)}m${String(seconds % 60).padStart(2, '0')}s`;
    if (this.#finished < this.#total) {
      const steps = [...this.#inFlight].map(([address, action]) => `${VERBS[action][0]} ${terminalText(address)}`);
      return `${this.#counter()} ${elapsed}, ${someOf(steps, 2) || 'starting'}`;
    }
    const doing = this.#reads.size > 0 ? `reading ${someOf([...this.#reads.keys()], 3)}` : 'asking the appliance';
    return this.#total > 0 ? undefined : `${elapsed}, ${count(this.#requests, 'request')} done, ${doing}`;
  }

  #counter(): string {
    return `[${this.#finished}/${this.#total}]`;
  }
}

function endOf({ action, instead, status, message, deleted }: StepResult): string {
  if (status !== 'done') return deleted ? `${status}, and the old object is gone` : status;
  const [, done] = VERBS[instead ?? action];
  return message === undefined ? done : `already ${done}`;
}
