import { applyChanges, diffSpecs, isCovered, valueAt } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { type JsonObject, sameJson } from '../../core/json.js';
import type { FieldChange, Step } from '../../core/plan.js';
import type { Mark } from '../../core/record.js';
import type { StepResult } from '../../core/results.js';
import { quote, someOf } from '../../core/text.js';
import { waitToAppear } from '../../core/wait.js';
import type { Kind, Live, Run, Written } from '../../kinds/kind.js';
import type { VraClient } from '../../vra/client.js';
import { hintFor, RequestError } from '../../vra/errors.js';
import type { Reader } from '../read/reader.js';
import type { ApplyContext } from './context.js';
import { describeEdits, notStuck } from './differences.js';
import { editsAt, findEdits, mayChangeId } from './edits.js';

export type Verdict = Pick<StepResult, 'status' | 'message' | 'hint' | 'deleted' | 'instead'>;

const WRITE_ATTEMPTS = 4;
const LOOKS_AFTER = { lost: 2, running: 4 };
const DONE: Verdict = { status: 'done' };
const ALREADY_DONE: Verdict = { status: 'done', message: 'It was already so.' };
const REPLAN = 'Plan again to see where things stand.';

/** Ends a step from any depth with a status other than `failed`. */
class Stop extends Error {
  readonly verdict: Verdict;

  constructor(verdict: Verdict) {
    super(verdict.message);
    this.verdict = verdict;
  }
}

/** Carries out one step: look, write, read back. After a lost answer it always looks before it writes again. */
export class StepRunner {
  readonly #context: ApplyContext;
  readonly #step: Step;
  readonly #kind: Kind;
  readonly #vra: VraClient;
  readonly #secrets: Readonly<Record<string, string>>;
  readonly #run: Run;
  readonly #note: (mark: Mark) => void;
  /** A replace has got as far as the delete. */
  hasDeletedForReplace = false;
  #writes = 0;
  #deactivated = false;
  /** A write has gone out whose effect has not been seen yet. */
  #unconfirmed = false;

  constructor(
    context: ApplyContext,
    step: Step,
    secrets: Readonly<Record<string, string>>,
    run: Run,
    note: (mark: Mark) => void,
  ) {
    this.#context = context;
    this.#step = step;
    this.#kind = context.kindOf(step);
    this.#vra = context.reader.vra;
    this.#secrets = secrets;
    this.#run = run;
    this.#note = note;
  }

  /** `createdId`: an earlier run of the same plan created the object already. */
  async run(createdId: string | undefined): Promise<Verdict> {
    const { action, id = '' } = this.#step;
    try {
      await this.#awaitArrivals();
      if (createdId !== undefined) await this.#update(createdId);
      else if (action === 'update') await this.#update(id);
      else {
        if (action !== 'create') await this.#remove(id);
        this.hasDeletedForReplace = action === 'replace';
        if (action !== 'delete') await this.#create();
      }
      if (this.#deactivated) return { ...DONE, instead: 'deactivate' };
      return this.#writes > 0 ? DONE : ALREADY_DONE;
    } catch (error) {
      if (error instanceof Stop) return error.verdict;
      if (!(error instanceof VraformError)) throw error;
      if (this.#unconfirmed && error instanceof RequestError) {
        return { status: 'unknown', message: `It was sent but could not be read back: ${error.message}`, hint: REPLAN };
      }
      return { status: 'failed', message: error.message, hint: hintFor(error, this.#kind.api.role) };
    }
  }

  /** An object that is only attached exists before its step runs, so an earlier step may reference it once it has appeared. */
  async #awaitArrivals(): Promise<void> {
    for (const later of this.#context.overtaken(this.#step)) {
      const look = (): Promise<Live | undefined> => this.#context.namesake(later, this.#context.reader.afresh());
      const live = await waitToAppear(look, this.#run, () => this.#run.progress(`Waiting for ${later.address}`));
      if (!live) throw new Stop({ status: 'pending', message: `${later.address} has not appeared yet. Apply again.` });
      await this.#context.record(later, live.id);
    }
  }

  async #create(): Promise<void> {
    const { name, after = {}, attachment, changes, replaces } = this.#step;
    const spec = await this.#context.bind(this.#kind, after);
    const onCreated = (id: string): void => this.#note({ write: 'create', state: 'accepted', id });
    const write = { ...this.#run, name, spec, attachment, changes, replaces, secrets: this.#secrets, onCreated };
    for (let attempt = 1; ; attempt++) {
      const result = await this.#write('create', () => this.#kind.api.create(this.#vra, write));
      if (!(result instanceof RequestError)) return this.#readBack(result.id, after);
      if (result.outcome === 'refused') throw result;
      const found = await this.#lookUpLostCreate(result);
      if (found) onCreated(found.id);
      if (found) return this.#kind.midway ? this.#update(found.id) : this.#readBack(found.id, after);
      if (result.outcome === 'running') {
        // The appliance may yet finish it, and names need not be unique, so a second request could make a twin.
        const hint = 'Give the appliance time to finish, then plan again.';
        throw new Stop({ status: 'unknown', message: `${result.message}. The object has not appeared so far.`, hint });
      }
      this.#unconfirmed = false;
      this.#noteFailure('create');
      if (attempt === WRITE_ATTEMPTS) throw result;
    }
  }

  async #lookUpLostCreate(error: RequestError): Promise<Live | undefined> {
    const looks = error.outcome === 'running' ? LOOKS_AFTER.running : LOOKS_AFTER.lost;
    for (let look = 1; look <= looks; look++) {
      await this.#vra.pause(look, error);
      const found = await this.#findAfresh();
      if (found) return found;
    }
    return undefined;
  }

  async #update(knownId: string): Promise<void> {
    const { name, attachment } = this.#step;
    const isFoundByName = mayChangeId(this.#kind, this.#step);
    let id = knownId;
    let failure: RequestError | undefined;
    for (let attempt = 1; ; attempt++) {
      const live = (await this.#read(id, 'write')) ?? (isFoundByName ? await this.#findAfresh() : undefined);
      if (!live && isFoundByName) return this.#create();
      if (!live) throw this.#conflict('it has vanished');
      if (live.pending) throw new Stop({ status: 'pending', message: live.pending });
      id = live.id;
      const current = (await this.#context.view(this.#step, live)) ?? {};
      this.#unconfirmed = false;
      const { target, changes } = this.#rebase(live, current);
      if (changes.length === 0 && live.name === name && !this.#step.rotate) {
        if (this.#writes > 0 || this.#step.reapply) this.#note({ state: 'read' });
        return this.#context.record(this.#step, id);
      }
      if (failure && attempt > WRITE_ATTEMPTS) throw failure;

      const spec = await this.#context.bind(this.#kind, target);
      const write = { ...this.#run, name, spec, attachment, changes, secrets: this.#secrets };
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
    // An object that this plan has just created or reset has no edits of others to respect.
    const isUntouched = action !== 'update' || reapply;
    const paths = step.changes.map(({ path }) => path);
    const edits = isUntouched ? [] : editsAt(paths, findEdits(kind, step, current, 'before', 'after'));
    const conflict = describeEdits(step, edits, live.name) ?? live.inexpressible;
    if (conflict) throw this.#conflict(conflict);
    // A reset takes ignored fields too, and `after` has their old values.
    const ignore = reapply ? [] : (step.ignore ?? []);
    const changes = (isUntouched ? diffSpecs(kind.schema, current, after) : step.changes).filter(
      ({ path, after: value }) => !isCovered(path, ignore) && !sameJson(valueAt(kind.schema, current, path), value),
    );
    return { target: applyChanges(kind.schema, current, changes), changes };
  }

  async #remove(id: string): Promise<void> {
    let result: Written | RequestError | undefined;
    for (let attempt = 1; ; attempt++) {
      const fresh = this.#context.reader.afresh();
      const live = await this.#read(id, 'compare');
      this.#unconfirmed = false;
      if (!live || live.implied)
        return result && this.#step.action === 'delete' ? this.#note({ state: 'read' }) : undefined;
      if (result instanceof RequestError && attempt > WRITE_ATTEMPTS) throw result;
      if (result && !(result instanceof RequestError)) {
        throw new VraformError('appliance', 'The appliance accepted the delete, but the object is still there.');
      }
      await this.#checkRemovable(live, fresh);
      result = await this.#write('delete', () => this.#kind.api.remove(this.#vra, live, this.#run));
      if (result instanceof RequestError) await this.#vra.pause(attempt, result);
      else this.#deactivated = result.deactivated ?? false;
    }
  }

  async #checkRemovable(live: Live, fresh: Reader): Promise<void> {
    const current = (await this.#context.view(this.#step, live)) ?? {};
    const edits = findEdits(this.#kind, this.#step, current, 'before', 'half deleted');
    const change = describeEdits(this.#step, edits, live.name);
    if (change) throw this.#conflict(change);
    const users = await this.#context.users(this.#step, live, fresh);
    if (users.length > 0) throw this.#conflict(`${someOf(users.map((user) => user.label))} has begun to use it`);
  }

  async #readBack(id: string | undefined, expected: JsonObject): Promise<void> {
    const live = (id === undefined ? undefined : await this.#read(id, 'compare')) ?? (await this.#findAfresh());
    if (!live)
      throw new VraformError('appliance', 'The appliance accepted it, but it cannot be found.', { hint: REPLAN });
    if (id !== live.id) this.#note({ state: 'accepted', id: live.id });
    await this.#context.record(this.#step, live.id);
    if (live.pending) throw new Stop({ status: 'pending', message: live.pending });
    const current = (await this.#context.view(this.#step, live)) ?? {};
    const lost = findEdits(this.#kind, this.#step, current, expected);
    this.#note({ state: 'read', found: lost.length > 0 ? lost : undefined });
    const name =
      live.name === this.#step.name ? [] : [`the name is ${quote(live.name)}, not ${quote(this.#step.name)}`];
    if (lost.length + name.length > 0) throw notStuck(this.#kind, lost, name);
  }

  /** Returns the error, in place of throwing it, when a fresh look may show that it is safe to try again. */
  async #write(write: Mark['write'], send: () => Promise<Written>): Promise<Written | RequestError> {
    // A replace that has deleted its object goes on to create the new one.
    if (this.#run.signal.aborted && this.#writes === 0) throw new Stop({ status: 'skipped', message: 'Interrupted.' });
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
    if (written.pending) throw new Stop({ status: 'pending', message: written.pending });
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

  #findAfresh(): Promise<Live | undefined> {
    return this.#context.namesake(this.#step, this.#context.reader.afresh());
  }

  #conflict(what: string): VraformError {
    return new VraformError('stale', `It was left alone, because it changed after the plan was made: ${what}.`, {
      hint: REPLAN,
    });
  }
}
