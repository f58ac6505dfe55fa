// The changes that a deployment takes in place, in the order that is safest if the run stops between any two.

import { VraformError } from '../../core/errors.js';
import { own } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import { someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { refuseLosses } from '../losses.js';
import { touches } from '../wire.js';
import { type Job, leaseJobs, powerJobs, runJobs, sendOnce } from './day-two.js';
import type { LiveDeployment } from './decode.js';
import { readDeployment } from './live.js';
import { diskLosses, rebootLosses } from './machines/losses.js';
import { type Components, type Machine, readComponents } from './machines/read.js';
import { reconfigure } from './machines/reconfigure.js';
import { prepareScaling } from './machines/scale.js';
import { type ComponentWork, type Resize, resizesOf, workFor } from './machines/work.js';
import { ownerJobs } from './owner.js';
import type { Waiter } from './requests.js';
import type { Tree } from './resources.js';
import type { Spec } from './schema.js';

/** What is still pending. Undefined when the work is done. */
type Pending = string | undefined;

export type Settings = Pick<Spec, 'leaseEnd' | 'power' | 'owner'>;

export class Adjustment {
  readonly #vra: VraClient;
  readonly #spec: Spec;
  readonly #waiter: Waiter;
  #live: LiveDeployment;
  /** A request has been sent since `#live` was read. */
  #isOutdated = false;
  #hasBegun = false;

  constructor(vra: VraClient, live: LiveDeployment, spec: Spec, waiter: Waiter) {
    this.#vra = vra;
    this.#live = live;
    this.#spec = spec;
    this.#waiter = waiter;
  }

  /** Sets the given fields, and what `changes` name of the machines. The first failure or wait stops the rest. */
  async run({ leaseEnd, power, owner }: Settings, changes: readonly FieldChange[] = []): Promise<Pending> {
    return (
      // An expired machine takes no other action until its lease is renewed.
      (leaseEnd && (await this.#runJobs((trees) => leaseJobs(trees, leaseEnd)))) ??
      // A machine that is off needs no reboot, so it is switched off before a resize, and on after it.
      (power === 'off' ? await this.#runJobs((trees) => powerJobs(trees, power)) : undefined) ??
      (touches(changes, 'machines') ? await this.#changeMachines(changes) : undefined) ??
      (power === 'on' ? await this.#runJobs((trees) => powerJobs(trees, power)) : undefined) ??
      // After a change of owner, this user may no longer be allowed to act on it.
      (owner && (await this.#runJobs((trees) => ownerJobs(this.#vra, trees, owner))))
    );
  }

  /** Machines are destroyed last, so that any other failure leaves them all there. */
  async #changeMachines(changes: readonly FieldChange[]): Promise<Pending> {
    const work = workFor(await this.#components(), this.#spec.machines, changes);
    const resizes = work.flatMap((each) => each.resizes);
    refuseLosses(rebootLosses(resizes, this.#spec));
    let pending = await this.#resize(resizes);
    for (const each of work.filter(({ count = 0, present }) => count > present)) pending ??= await this.#scaleOut(each);
    for (const each of work.filter(({ leaving }) => leaving.length > 0)) pending ??= await this.#scaleIn(each);
    return pending;
  }

  /** One after another, so that a bad size takes down no more than one machine. */
  async #resize(resizes: readonly Resize[]): Promise<Pending> {
    refuseLosses(resizes.flatMap(diskLosses));
    let pending: Pending;
    for (const resize of resizes) {
      pending ??= this.#begin(`reconfigure ${resize.machine.view.name}`);
      pending ??= await reconfigure(this.#vra, this.#live.name, resize, this.#waiter);
    }
    return pending;
  }

  /** The appliance may build new machines as they were first requested, so they are then brought to the manifest. */
  async #scaleOut(work: ComponentWork): Promise<Pending> {
    const oldIds = new Set(
      (await this.#trees()).flatMap(({ machines }) => machines.map(({ resourceId }) => resourceId)),
    );
    const added = async (): Promise<Machine[]> =>
      (await this.#machinesOf(work)).filter(({ view }) => !oldIds.has(view.resourceId));
    const powerOff = (trees: readonly Tree[]): Job[] =>
      powerJobs(trees, 'off').filter(({ resource }) => this.#spec.power === 'off' && !oldIds.has(resource.resourceId));
    return (
      (await this.#scale(work)) ??
      (await this.#runJobs(powerOff)) ??
      (await this.#resize(resizesOf(await added(), own(this.#spec.machines, work.name) ?? {})))
    );
  }

  async #scaleIn(work: ComponentWork): Promise<Pending> {
    const named = idsOf(work.leaving);
    const newest = (await this.#machinesOf(work)).slice(work.count);
    if (newest.length !== named.size || newest.some(({ view }) => !named.has(view.resourceId))) {
      const message = `${work.name} was not scaled in, because its machines changed while the step ran.`;
      throw new VraformError('stale', message, { hint: 'Plan again to see where things stand.' });
    }
    const pending = await this.#scale(work);
    if (pending) return pending;
    const spared = (await this.#machinesOf(work)).filter(({ view }) => named.has(view.resourceId));
    if (spared.length === 0) return undefined;
    const names = someOf(spared.map(({ view }) => view.name));
    const message = `The appliance scaled ${work.name} in, but kept ${names} and destroyed older machines than the plan named.`;
    throw new VraformError('appliance', message, { hint: '`vraform get deployments` shows which are left.' });
  }

  /** Ends once the deployment shows the new total. */
  async #scale(work: ComponentWork): Promise<Pending> {
    const { name: component, count: total = work.present } = work;
    const components = await this.#components();
    const root = this.#live.raw.trees[0]?.root;
    if (!root) throw vanished();
    const { path, body } = await prepareScaling(this.#vra, this.#live.name, { root, components, component, total });
    const pending = this.#begin(`scale ${component}`) ?? (await sendOnce(this.#vra, path, body, this.#waiter));
    if (pending) return pending;
    const countNow = async (): Promise<number> => {
      this.#isOutdated = true;
      return (await this.#machinesOf(work)).length;
    };
    const found = await this.#waiter.until(countNow, (count) => count === total);
    if (found === total) return undefined;
    return `The request to scale ${component} to ${total} succeeded, but the deployment shows ${found}. ${this.#waiter.stopped}`;
  }

  async #runJobs(jobsFor: (trees: readonly Tree[]) => Job[] | Promise<Job[]>): Promise<Pending> {
    const jobs = await jobsFor(await this.#trees());
    const [first] = jobs;
    if (!first) return undefined;
    return (
      this.#begin(`${first.verb} ${first.resource.name}`) ?? runJobs(this.#vra, this.#live.name, jobs, this.#waiter)
    );
  }

  /** Comes before each request. After a time-out or Ctrl-C no further one is sent, and this says what is left to do. */
  #begin(task: string): Pending {
    if (this.#hasBegun && this.#waiter.stopped) return `${this.#waiter.stopped} Apply again to ${task}.`;
    this.#hasBegun = true;
    this.#isOutdated = true;
    return undefined;
  }

  async #trees(): Promise<readonly Tree[]> {
    const live = this.#isOutdated ? await readDeployment(this.#vra, this.#live.id) : this.#live;
    if (!live) throw vanished();
    this.#live = live;
    this.#isOutdated = false;
    return live.raw.trees;
  }

  async #components(): Promise<Components> {
    const components = await readComponents(this.#vra, await this.#trees(), this.#spec.machines);
    if (components) return components;
    throw new VraformError('appliance', 'The appliance no longer shows all of its machines.', { hint: 'Plan again.' });
  }

  async #machinesOf({ name }: ComponentWork): Promise<readonly Machine[]> {
    return (await this.#components()).get(name) ?? [];
  }
}

function idsOf(machines: readonly Machine[]): Set<string> {
  return new Set(machines.map(({ view }) => view.resourceId));
}

function vanished(): VraformError {
  return new VraformError('appliance', 'It vanished while the step ran.', { hint: 'Plan again.' });
}
