import { withUnmanagedAsPlanned } from '../../core/as-is.js';
import type { Path } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { groupBy, type JsonObject } from '../../core/json.js';
import type { Plan, Step } from '../../core/plan.js';
import { mapReferences, referableKinds, referencesIn } from '../../core/references.js';
import type { Kind, Live } from '../../kinds/kind.js';
import type { Moment } from '../../vra/cache.js';
import { isDirectUse, type Vertex } from '../graph/graph.js';
import { readUsers } from '../graph/live.js';
import { objectVertex, textsOf } from '../graph/vertices.js';
import { Directory } from '../read/directory.js';
import { ambiguity, kindNamed, nameOf, replacedIds } from '../read/identity.js';
import { observe } from '../read/observe.js';
import type { Reader } from '../read/reader.js';
import { listForNames, referencedKinds } from '../read/references.js';

/** Lets a plan's steps see the appliance as the planner saw it: the same names, the same spellings. */
export class ApplyContext {
  readonly reader: Reader;
  readonly kinds: readonly Kind[];
  readonly #plan: Pick<Plan, 'steps'>;
  readonly #directory = new Directory();
  readonly #began: Moment;
  readonly #replacedSteps: readonly Step[];
  readonly #byAddress: ReadonlyMap<string, Step>;
  /** By address: the steps that wait for it. */
  readonly #dependants: ReadonlyMap<string, { step: Step }[]>;
  /** What the plan creates or updates, as `Kind/name`. */
  readonly #written: ReadonlySet<string>;

  constructor(reader: Reader, kinds: readonly Kind[], plan: Pick<Plan, 'steps'>) {
    this.reader = reader;
    this.kinds = kinds;
    this.#plan = plan;
    this.#replacedSteps = plan.steps.filter(({ reason }) => reason === 'replaced');
    this.#byAddress = new Map(plan.steps.map((step) => [step.address, step]));
    const waits = plan.steps.flatMap((step) => step.dependsOn.map((address) => ({ address, step })));
    this.#dependants = groupBy(waits, ({ address }) => address);
    this.#written = new Set(
      plan.steps.flatMap(({ action, kind, name }) => (action === 'delete' ? [] : `${kind}/${name}`)),
    );
    this.#began = reader.vra.cache.now();
  }

  kindOf(step: Step): Kind {
    return kindNamed(this.kinds, step.kind);
  }

  /** The live side of the step's diff, as it is now. */
  async view(step: Step, live: Live | undefined): Promise<JsonObject | undefined> {
    const kind = this.kindOf(step);
    const { name, after: spec, attachment } = step;
    const current = spec
      ? (await observe(this.reader.vra, kind, { name, spec, attachment }, live)).current
      : live?.spec;
    if (!current) return undefined;
    await this.#load(kind, current);
    return withUnmanagedAsPlanned(kind.schema, this.#directory.withNames(kind, current, spec), step);
  }

  /** The live object with the step's identity. Pass a new reader to look afresh. */
  async namesake(step: Step, reader: Reader, name = step.name): Promise<Live | undefined> {
    const kind = this.kindOf(step);
    // The name of a replaced object is its successor's.
    if (step.reason === 'replaced') return undefined;
    const all = await reader.named(kind, name, step.after ?? step.before ?? {});
    const replaced = this.#replacedIds(kind, all);
    const lives = all.filter(({ id }) => !replaced.has(id));
    if (lives.length < 2) return lives[0] && reader.complete(kind, lives[0]);
    const { message, hint } = ambiguity(lives);
    throw new VraformError('stale', message, { hint });
  }

  /** `spec` with each reference as `{ id, name }`. */
  async bind(kind: Kind, spec: JsonObject): Promise<JsonObject> {
    await this.#load(kind, spec);
    return mapReferences(kind.schema, spec, (reference) => {
      const entry = this.#directory.resolve(reference);
      if (entry?.id !== undefined) return { id: entry.id, name: entry.name };
      if (typeof reference.ref !== 'string' || reference.soft) return reference.ref;
      const { message, hint } = this.#directory.explain(reference);
      throw new VraformError('stale', message, { hint });
    });
  }

  async idFinder(kind: Kind, spec: JsonObject): Promise<(path: Path) => string | undefined> {
    await this.#load(kind, spec);
    return (path) => this.#directory.entryAt(kind, spec, path)?.id;
  }

  /** Why names in the step lead nowhere, now that the plan's own creates are discounted. */
  async brokenReferences(step: Step): Promise<string[]> {
    const kind = this.kindOf(step);
    await this.#load(kind, step.after ?? {});
    return referencesIn(kind.schema, step.after ?? {})
      .filter((each) => typeof each.ref === 'string' && !each.soft)
      .filter((each) => !this.#directory.resolve(each) && !this.#written.has(`${each.kind}/${each.ref}`))
      .map((reference) => this.#directory.explain(reference).message);
  }

  /** Makes a written object known to the steps that reference it. */
  async record(step: Step, id: string): Promise<void> {
    const kind = this.kindOf(step);
    if (!this.kinds.some((each) => referableKinds(each.schema).includes(kind.name))) return;
    await this.#loadKind(kind);
    const entry = { kind: step.kind, name: step.name, address: step.address, spec: step.after ?? {}, id };
    this.#directory.add(entry, step.id);
    this.#directory.add(entry);
  }

  /** The creates that wait for this step, although it references their objects. */
  overtaken(step: Step): Step[] {
    const waiting = this.#waitingFor(step).filter(
      (later) => later.action === 'create' && this.kindOf(later).lifecycle?.onlyAttached,
    );
    const references = waiting.length > 0 ? referencesIn(this.kindOf(step).schema, step.after ?? {}) : [];
    return waiting.filter(({ kind, name }) => references.some((each) => each.kind === kind && each.ref === name));
  }

  /** Who uses the step's object, but for what the plan has accepted. */
  async users(step: Step, live: Live, reader: Reader): Promise<Vertex[]> {
    const parts = await readUsers(reader, this.kinds, new Set([step.kind]));
    if (parts.length === 0) return [];
    const target = objectVertex(this.kindOf(step), live, reader.vra.tenant);
    const users = new Set(parts.flatMap((part) => part.graph().edgesTo(target, isDirectUse)).map(({ from }) => from));
    // A detached object is still there, so the plan may have a user let go of it afterwards.
    const later = step.instead ? this.#waitingFor(step) : [];
    return [...users].filter(
      (user) => !step.orphans?.includes(user.label) && !later.some((each) => isStepOf(each, user)),
    );
  }

  /** The same, less those that the steps before this one deal with. */
  async unplannedUsers(step: Step, live: Live, reader: Reader): Promise<Vertex[]> {
    const earlier = step.dependsOn.flatMap((address) => this.#byAddress.get(address) ?? []);
    const planned = new Set(
      earlier.flatMap((each) => {
        const texts = each.after && textsOf(this.kindOf(each), { ...each, spec: each.after });
        return [`${each.kind}/${each.id}`, ...(texts ?? []).map(({ label }) => label)];
      }),
    );
    const users = await this.users(step, live, reader);
    return users.filter(({ kind, id, label }) => !planned.has(id === undefined ? label : `${kind.name}/${id}`));
  }

  #waitingFor({ address }: Step): Step[] {
    return this.#dependants.get(address)?.map(({ step }) => step) ?? [];
  }

  #replacedIds(kind: Kind, lives: readonly Live[]): Set<string | undefined> {
    const planned = this.#replacedSteps.flatMap((step) => (step.kind === kind.name ? [step.id] : []));
    return new Set([...planned, ...replacedIds(lives)]);
  }

  async #load(kind: Kind, spec: JsonObject): Promise<void> {
    await Promise.all(referencedKinds(this.kinds, kind, spec).map((target) => this.#loadKind(target)));
  }

  #loadKind(kind: Kind): Promise<void> {
    const load = async (): Promise<void> => {
      const updates = this.#plan.steps.filter((step) => step.kind === kind.name && step.action !== 'delete');
      const newNames = new Map(updates.map((step) => [step.id, step.name]));
      const lives = await listForNames(this.reader, kind);
      const replaced = this.#replacedIds(kind, lives);
      for (const live of lives.filter(({ foreign }) => !foreign)) {
        const { id, spec } = live;
        const name = newNames.get(id) ?? live.name;
        this.#directory.add({ ...nameOf(kind, live), name, id, spec, replaced: replaced.has(id) });
      }
    };
    return this.reader.vra.cache.read(`directory/${kind.name}`, this.#began, load);
  }
}

function isStepOf(step: Step, { kind, id }: Vertex): boolean {
  return step.kind === kind.name && step.id === id;
}
