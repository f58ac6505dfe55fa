import { withUnmanagedAsPlanned } from '../../core/as-is.js';
import { VraformError } from '../../core/errors.js';
import { groupBy, type JsonObject } from '../../core/json.js';
import type { Plan, Step } from '../../core/plan.js';
import { mapReferences, referableKinds } from '../../core/references.js';
import { type Kind, type Live, withIdentityOf } from '../../kinds/kind.js';
import type { Moment } from '../../vra/cache.js';
import { isDirectUse, type Vertex } from '../graph/graph.js';
import { readUsers } from '../graph/live.js';
import { objectVertex } from '../graph/vertices.js';
import { Directory } from '../read/directory.js';
import { ambiguity, kindNamed, nameOf, replacedIds } from '../read/identity.js';
import { observe } from '../read/observe.js';
import type { Reader } from '../read/reader.js';
import { listForNames, referencedKinds } from '../read/references.js';

/** Lets a plan's steps see the appliance as the planner saw it, with the same names and the same spellings. */
export class ApplyContext {
  readonly reader: Reader;
  readonly kinds: readonly Kind[];
  readonly #directory = new Directory();
  readonly #began: Moment;
  readonly #byAddress: ReadonlyMap<string, Step>;
  /** By `Kind/id`. */
  readonly #byObject: ReadonlyMap<string, Step[]>;
  readonly #waiting: ReadonlyMap<string, { step: Step }[]>;

  constructor(reader: Reader, kinds: readonly Kind[], { steps }: Pick<Plan, 'steps'>) {
    this.reader = reader;
    this.kinds = kinds;
    this.#began = reader.vra.cache.now();
    this.#byAddress = new Map(steps.map((step) => [step.address, step]));
    this.#byObject = groupBy(steps, ({ kind, id }) => `${kind}/${id}`);
    const waits = steps.flatMap((step) => step.dependsOn.map((address) => ({ address, step })));
    this.#waiting = groupBy(waits, ({ address }) => address);
  }

  kindOf(step: Step): Kind {
    return kindNamed(this.kinds, step.kind);
  }

  stepsBefore({ dependsOn }: Step): Step[] {
    return dependsOn.flatMap((address) => this.#byAddress.get(address) ?? []);
  }

  stepsAfter({ address }: Step): Step[] {
    return this.#waiting.get(address)?.map(({ step }) => step) ?? [];
  }

  /** The live object's spec, in the form in which the planner compared it for this step. */
  async view(step: Step, live: Live | undefined): Promise<JsonObject | undefined> {
    const [kind, { name, attachment }] = [this.kindOf(step), step];
    // An object that gets a successor was compared with its manifest, so `before` has the manifest's spellings.
    const spec = step.reason === 'replaced' ? step.before : step.after;
    const current = spec
      ? (await observe(this.reader.vra, kind, { name, spec, attachment }, live)).current
      : live && withIdentityOf(kind, live.spec, step.before);
    if (!current) return undefined;
    const directory = await this.directoryFor(kind, current);
    return withUnmanagedAsPlanned(kind.schema, directory.withNames(kind, current, spec), step);
  }

  /** The live object with the step's name and identity. Pass a new reader to look afresh. */
  async namesake(step: Step, reader = this.reader): Promise<Live | undefined> {
    const kind = this.kindOf(step);
    // The name of a replaced object belongs to its successor.
    if (step.reason === 'replaced') return undefined;
    const all = await reader.named(kind, step.name, step.after ?? step.before ?? {});
    const replaced = this.#replacedAmong(kind, all);
    const lives = all.filter(({ id }) => !replaced.has(id));
    if (lives.length < 2) return lives[0] && reader.complete(kind, lives[0]);
    const { message, hint } = ambiguity(lives);
    throw new VraformError('stale', message, { hint });
  }

  /** A directory that holds the kinds which the spec references. */
  async directoryFor(kind: Kind, spec: JsonObject): Promise<Directory> {
    await Promise.all(referencedKinds(this.kinds, kind, spec).map((target) => this.#load(target)));
    return this.#directory;
  }

  /** `spec` with each reference as `{ id, name }`. */
  async bind(kind: Kind, spec: JsonObject): Promise<JsonObject> {
    const directory = await this.directoryFor(kind, spec);
    return mapReferences(kind.schema, spec, (reference) => {
      const entry = directory.resolve(reference);
      if (entry?.id !== undefined) return { id: entry.id, name: entry.name };
      if (typeof reference.ref !== 'string' || reference.soft) return reference.ref;
      const { message, hint } = directory.explain(reference);
      throw new VraformError('stale', message, { hint });
    });
  }

  /** Makes a written object known to the steps that reference it. */
  async register(step: Step, id: string): Promise<void> {
    if (!this.kinds.some((each) => referableKinds(each.schema).includes(step.kind))) return;
    await this.#load(this.kindOf(step));
    const entry = { kind: step.kind, name: step.name, address: step.address, spec: step.after ?? {}, id };
    this.#directory.add(entry, step.id);
    this.#directory.add(entry);
  }

  /** The live objects and texts that use the step's object, except the texts that the step lists as `orphans`. */
  async users(step: Step, live: Live, reader = this.reader): Promise<Vertex[]> {
    const parts = await readUsers(reader, this.kinds, new Set([step.kind]));
    const target = objectVertex(this.kindOf(step), live, reader.vra.tenant);
    const users = new Set(parts.flatMap((part) => part.graph().edgesTo(target, isDirectUse)).map(({ from }) => from));
    // A detached object still exists, so its users may stop using it in later steps.
    const later = new Set(step.instead && this.stepsAfter(step).map(({ kind, id }) => `${kind}/${id}`));
    return [...users].filter(
      ({ kind, id, label }) => !step.orphans?.includes(label) && !later.has(`${kind.name}/${id}`),
    );
  }

  /** The ids of the objects that have a successor, in this plan or from an earlier run. */
  #replacedAmong({ name }: Kind, lives: readonly Live[]): Set<string> {
    const planned = lives.filter(({ id }) =>
      this.#byObject.get(`${name}/${id}`)?.some((step) => step.reason === 'replaced'),
    );
    return new Set([...planned.map(({ id }) => id), ...replacedIds(lives)]);
  }

  /** Enters a kind's live objects in the directory, under the names that they have after the plan. */
  #load(kind: Kind): Promise<void> {
    return this.reader.vra.cache.read(`directory/${kind.name}`, this.#began, async () => {
      const lives = await listForNames(this.reader, kind);
      const replaced = this.#replacedAmong(kind, lives);
      for (const live of lives.filter(({ foreign }) => !foreign)) {
        const { id, spec } = live;
        const { name } = this.#byObject.get(`${kind.name}/${id}`)?.find(({ action }) => action !== 'delete') ?? live;
        this.#directory.add({ ...nameOf(kind, live), name, id, spec, replaced: replaced.has(id) });
      }
    });
  }
}
