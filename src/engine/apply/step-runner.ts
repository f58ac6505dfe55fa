import { applyChanges, diffSpecs, isCovered, valueAt } from '../../core/changes.js';
import { messageOf, VraformError } from '../../core/errors.js';
import { type JsonObject, sameJson } from '../../core/json.js';
import type { FieldChange, Step } from '../../core/plan.js';
import type { Mark } from '../../core/record.js';
import { referencesIn } from '../../core/references.js';
import type { StepResult } from '../../core/results.js';
import { quote, someOf } from '../../core/text.js';
import { waitToAppear } from '../../core/wait.js';
import type { Kind, Live, Run, Write, Written } from '../../kinds/kind.js';
import type { VraClient } from '../../vra/client.js';
import { hintFor, RequestError } from '../../vra/errors.js';
import type { Reader } from '../read/reader.js';
import type { ApplyContext } from './context.js';
import { describeEdits, notStuck } from './differences.js';
import { editsAt, findEdits, mayChangeId } from './edits.js';

export type StepOutcome = Pick<StepResult, 'status' | 'message' | 'hint' | 'deleted' | 'instead'>;

const WRITE_ATTEMPTS = 4;
/** How often to look for an object after its create got no answer: the request was lost, or may still be running. */
const LOOKS_AFTER = { lost: 2, running: 4 };
const REPLAN = 'Plan again to see where things stand.';

/** Ends a step from any depth, with a status other than `failed`. */
class Stop extends Error {
  readonly outcome: StepOutcome;

  constructor(status: StepOutcome['status'], message: string, hint?: string) {
    super(message);
    this.outcome = { status, message, hint };
  }
}

/** Carries out one step: read, write, read back. If a write gets no answer, it reads before it writes again. */
export class StepRunner {
  readonly #context: ApplyContext;
  readonly #step: Step;
  readonly #kind: Kind;
  readonly #vra: VraClient;
  readonly #run: Run & Pick<Write<JsonObject>, 'secrets'>;
  readonly #note: (mark: Mark) => void;
  #writes = 0;
  /** A write has gone out whose effect has not been seen yet. */
  #unconfirmed = false;

  constructor(
    context: ApplyContext,
    step: Step,
    run: Run & Pick<Write<JsonObject>, 'secrets'>,
    note: (mark: Mark) => void,
  ) {
    this.#context = context;
    this.#step = step;
    this.#kind = context.kindOf(step);
    this.#vra = context.reader.vra;
    this.#run = run;
    this.#note = note;
  }

  /** `createdId`: an earlier run of the plan has created the object. `recent`: for a delete's last check for uses. */
  async run(createdId: string | undefined, recent: Reader): Promise<StepOutcome> {
    const { action, id = '' } = this.#step;
    let removal: Written | undefined;
    try {
      await this.#awaitAttachedObjects();
      if (createdId !== undefined || action === 'update') await this.#update(createdId ?? id);
      else {
        if (action !== 'create') removal = await this.#remove(id, recent);
        if (action !== 'delete') await this.#create();
      }
      if (removal?.deactivated) return { status: 'done', instead: 'deactivate' };
      return this.#writes > 0 ? { status: 'done' } : { status: 'done', message: 'It was already as planned.' };
    } catch (error) {
      const outcome = this.#outcomeOf(error);
      const message = `The old object is gone, and the new one is not complete. ${outcome.message}`;
      return removal ? { ...outcome, deleted: true, message } : outcome;
    }
  }

  #outcomeOf(error: unknown): StepOutcome {
    if (error instanceof Stop) return error.outcome;
    if (this.#unconfirmed && error instanceof RequestError)
      return { status: 'unknown', message: `It was sent but could not be read back: ${error.message}`, hint: REPLAN };
    if (error instanceof VraformError)
      return { status: 'failed', message: error.message, hint: hintFor(error, this.#kind.api.role) };
    // Even after a bug, the user must learn what the other steps have written.
    return {
      status: 'unknown',
      message: `Unexpected error: ${messageOf(error)}`,
      hint: `This is a bug in vraform. ${REPLAN}`,
    };
  }

  /** A step may reference an object that a later step only attaches, such as the catalog item of a new blueprint. */
  async #awaitAttachedObjects(): Promise<void> {
    for (const later of this.#context.stepsAfter(this.#step)) {
      if (later.action !== 'create' || !this.#context.kindOf(later).lifecycle?.onlyAttached) continue;
      const references = referencesIn(this.#kind.schema, this.#step.after ?? {});
      if (!references.some(({ kind, ref }) => kind === later.kind && ref === later.name)) continue;
      const onPause = (): void => this.#run.progress(`Waiting for ${later.address}`);
      const live = await waitToAppear(() => this.#findAfresh(later), this.#run, onPause);
      if (!live) throw new Stop('pending', `${later.address} has not appeared yet. Apply again.`);
      await this.#context.register(later, live.id);
    }
  }

  async #create(): Promise<void> {
    const { name, after = {}, attachment, changes, replaces } = this.#step;
    const spec = await this.#context.bind(this.#kind, after);
    const onCreated = (id: string): void => this.#note({ write: 'create', state: 'accepted', id });
    const write = { ...this.#run, name, spec, attachment, changes, replaces, onCreated };
    for (let attempt = 1; ; attempt++) {
      const result = await this.#write('create', () => this.#kind.api.create(this.#vra, write));
      if (!(result instanceof RequestError)) return this.#readBack(result.id, after);
      if (result.outcome === 'refused') throw result;
      const isRunning = result.outcome === 'running';
      for (let look = 1; look <= LOOKS_AFTER[isRunning ? 'running' : 'lost']; look++) {
        await this.#vra.pause(look, result);
        const found = await this.#findAfresh();
        if (!found) continue;
        onCreated(found.id);
        return this.#kind.midway ? this.#update(found.id) : this.#readBack(found.id, after);
      }
      // The appliance may still finish it, and names need not be unique, so a second request could make a duplicate.
      const hint = 'Give the appliance time to finish, then plan again.';
      if (isRunning) throw new Stop('unknown', `${result.message}. The object has not appeared so far.`, hint);
      this.#unconfirmed = false;
      this.#noteFailure('create');
      if (attempt === WRITE_ATTEMPTS) throw result;
    }
  }

  async #update(knownId: string): Promise<void> {
    const { name, attachment } = this.#step;
    const isFoundByName = mayChangeId(this.#kind, this.#step);
    let id = knownId;
    let failure: RequestError | undefined;
    for (let attempt = 1; ; attempt++) {
      const live = (await this.#read(id, 'write')) ?? (isFoundByName ? await this.#findAfresh() : undefined);
      if (!live && isFoundByName) return this.#create();
      if (!live) throw conflict('it has vanished');
      if (live.pending) throw new Stop('pending', live.pending);
      id = live.id;
      const current = (await this.#context.view(this.#step, live)) ?? {};
      this.#unconfirmed = false;
      const { target, changes } = this.#rebase(live, current);
      if (changes.length === 0 && live.name === name && !this.#step.rotate) {
        if (this.#writes > 0 || this.#step.reapply) this.#note({ state: 'read' });
        return this.#context.register(this.#step, id);
      }
      if (failure && attempt > WRITE_ATTEMPTS) throw failure;

      const spec = await this.#context.bind(this.#kind, target);
      const write = { ...this.#run, name, spec, attachment, changes };
      const result = await this.#write('update', () => this.#kind.api.update(this.#vra, live, write));
      if (!(result instanceof RequestError)) return this.#readBack(result.id ?? id, target);
      failure = result;
      await this.#vra.pause(attempt, result);
    }
  }

  /** Lays the planned changes over what is live now. Other people's edits to other fields stay. */
  #rebase(live: Live, current: JsonObject): { target: JsonObject; changes: FieldChange[] } {
    const [kind, step] = [this.#kind, this.#step];
    const { action, reapply, after = {} } = step;
    // If this plan has just created or reset the object, none of its values is someone else's edit.
    const isUntouched = action !== 'update' || reapply;
    const paths = step.changes.map(({ path }) => path);
    const edits = isUntouched ? [] : editsAt(paths, findEdits(kind, step, current, 'before', 'after'));
    const change = describeEdits(step, edits, live.name) ?? live.inexpressible;
    if (change) throw conflict(change);
    // A reset also clears the fields under `metadata.ignore`, so their old values in `after` are sent again.
    const ignore = reapply ? [] : (step.ignore ?? []);
    const changes = (isUntouched ? diffSpecs(kind.schema, current, after) : step.changes).filter(
      ({ path, after: value }) => !isCovered(path, ignore) && !sameJson(valueAt(kind.schema, current, path), value),
    );
    return { target: applyChanges(kind.schema, current, changes), changes };
  }

  async #remove(id: string, recent: Reader): Promise<Written> {
    let result: Written | RequestError | undefined;
    for (let attempt = 1; ; attempt++) {
      const reader = attempt === 1 ? recent : recent.afresh();
      const live = await this.#read(id, 'compare');
      this.#unconfirmed = false;
      if (!live || live.implied) break;
      if (result && !(result instanceof RequestError))
        throw new VraformError('appliance', 'The appliance accepted the delete, but the object is still there.');
      if (attempt > WRITE_ATTEMPTS) throw result;
      const current = (await this.#context.view(this.#step, live)) ?? {};
      const edits = findEdits(this.#kind, this.#step, current, 'before', 'half deleted');
      const change = describeEdits(this.#step, edits, live.name);
      if (change) throw conflict(change);
      const users = await this.#context.users(this.#step, live, reader);
      if (users.length > 0) throw conflict(`${someOf(users.map((user) => user.label))} has begun to use it`);
      result = await this.#write('delete', () => this.#kind.api.remove(this.#vra, live, this.#run));
      if (result instanceof RequestError) await this.#vra.pause(attempt, result);
    }
    if (result && this.#step.action === 'delete') this.#note({ state: 'read' });
    return result instanceof RequestError ? {} : (result ?? {});
  }

  async #readBack(id: string | undefined, expected: JsonObject): Promise<void> {
    const live = (id === undefined ? undefined : await this.#read(id, 'compare')) ?? (await this.#findAfresh());
    if (!live)
      throw new VraformError('appliance', 'The appliance accepted it, but it cannot be found.', { hint: REPLAN });
    if (id !== live.id) this.#note({ state: 'accepted', id: live.id });
    await this.#context.register(this.#step, live.id);
    if (live.pending) throw new Stop('pending', live.pending);
    const current = (await this.#context.view(this.#step, live)) ?? {};
    const lost = findEdits(this.#kind, this.#step, current, expected);
    this.#note({ state: 'read', found: lost.length > 0 ? lost : undefined });
    const name =
      live.name === this.#step.name ? [] : [`the name is ${quote(live.name)}, not ${quote(this.#step.name)}`];
    if (lost.length + name.length > 0) throw notStuck(this.#kind, lost, name);
  }

  /** Returns the error of a lost answer or a 409, and does not throw it: a fresh read may show that a retry is safe. */
  async #write(write: Mark['write'], send: () => Promise<Written>): Promise<Written | RequestError> {
    // Ctrl-C stops only a step that has not written yet, so a replace that has deleted its object still creates one.
    if (this.#run.signal.aborted && this.#writes === 0) throw new Stop('skipped', 'Interrupted.');
    this.#writes++;
    this.#note({ write, state: 'sent', at: write === 'create' ? new Date().toISOString() : undefined });
    let written: Written;
    try {
      written = await send();
    } catch (error) {
      const isRefused = error instanceof RequestError ? error.outcome === 'refused' : error instanceof VraformError;
      if (isRefused) this.#noteFailure(write);
      if (!(error instanceof RequestError) || (error.outcome === 'refused' && error.status !== 409)) throw error;
      this.#unconfirmed = error.outcome === 'lost' || error.outcome === 'running';
      return error;
    }
    this.#note({ write, state: 'accepted', id: written.id });
    if (written.pending) throw new Stop('pending', written.pending);
    this.#unconfirmed = true;
    return written;
  }

  /** A write of several requests may have got part of the way. */
  #noteFailure(write: Mark['write']): void {
    this.#note({ write, state: this.#kind.midway ? 'stopped' : 'refused' });
  }

  #read(id: string, purpose: 'compare' | 'write'): Promise<Live | undefined> {
    return this.#context.reader.read(this.#kind, id, purpose);
  }

  #findAfresh(step = this.#step): Promise<Live | undefined> {
    return this.#context.namesake(step, this.#context.reader.afresh());
  }
}

function conflict(what: string): VraformError {
  const message = `It was left alone, because it changed after the plan was made: ${what}.`;
  return new VraformError('stale', message, { hint: REPLAN });
}
