import type { JsonObject } from '../../core/json.js';
import type { Desired } from '../../core/project.js';
import { identityFields, type Kind, tenantTag } from '../../kinds/kind.js';
import { type Edge, Graph, isDirectUse, type Link, type Vertex } from '../graph/graph.js';
import { mentionLinks, objectVertex, tagKey, textsOf } from '../graph/vertices.js';
import { type Claim, describeEnvironment, type OtherEnvironments } from '../read/environments.js';
import { kindNamed } from '../read/identity.js';
import type { Survey } from '../read/pairs.js';
import type { Intent } from './intents.js';

export interface PlanVertex extends Vertex {
  /** The step that writes or removes it. */
  readonly intent?: Intent;
  /** Set if the vertex stands for a manifest of the run, and not for a live object. */
  readonly declared?: Desired;
  /** Set if the vertex stands for a manifest of another environment. */
  readonly claim?: Claim;
  /** A live text, such as a blueprint, that stays on the appliance although this plan deletes its package. */
  readonly isOrphaned?: boolean;
}

export interface GraphSources {
  readonly kinds: readonly Kind[];
  readonly survey: Survey;
  /** All that is declared for the run's environment, targeted or not. */
  readonly objects: readonly Desired[];
  readonly others: OtherEnvironments;
  /** What was read of the appliance beyond the survey. */
  readonly live: readonly Vertex[];
}

/** All objects and their links, before the plan and after it. Step order, the gate and the losses read these graphs. */
export class PlanGraph {
  readonly before: Graph<PlanVertex>;
  readonly after: Graph<PlanVertex>;
  /** The vertices of the run's manifests: those that have a step, mention an object, or lie within a container. */
  readonly manifests: readonly PlanVertex[];
  readonly #old = new Map<Intent, PlanVertex>();
  readonly #new = new Map<Intent, PlanVertex>();

  constructor(sources: GraphSources, intents: readonly Intent[]) {
    const { tenant, directory } = sources.survey;
    for (const intent of intents) {
      const { kind, live, object } = intent.subject;
      if (live)
        this.#old.set(intent, { ...objectVertex(kind, live, tenant, directory), label: object.address, intent });
      if (intent.action === 'delete') continue;
      const { declared } = intent.subject;
      const written = { ...declared, spec: intent.after, id: live?.id };
      this.#new.set(intent, { ...objectVertex(kind, written, tenant, directory), intent, declared });
    }
    const changed = new Set([...this.#old.values()].map(({ kind, id }) => `${kind.name}/${id}`));
    const holders = textHolders(sources.survey, intents);
    const unchanged = sources.live
      .filter(({ kind, id }) => !changed.has(`${kind.name}/${id}`))
      .map((vertex): PlanVertex => (vertex.id === undefined ? { ...vertex, ...holders.get(vertex.label) } : vertex));
    this.manifests = [...this.#new.values(), ...unwrittenManifests(sources, intents)];
    this.before = new Graph([...this.#old.values(), ...unchanged]);
    this.after = new Graph([
      ...this.manifests,
      ...unchanged.map(withoutOverwrittenMentions),
      ...(intents.length > 0 ? manifestsElsewhere(sources) : []),
    ]);
  }

  /** The step's object as it is live. */
  oldVertex(intent: Intent): PlanVertex | undefined {
    return this.#old.get(intent);
  }

  /** The step's object as the step leaves it. */
  newVertex(intent: Intent): PlanVertex | undefined {
    return this.#new.get(intent);
  }

  /** The links that lead to the step's live object, in the graph before or after the plan. */
  edgesTo(intent: Intent, when: 'before' | 'after', isWanted: (link: Link) => boolean): Edge<PlanVertex>[] {
    const old = this.#old.get(intent);
    return old ? this[when].edgesTo(old, isWanted) : [];
  }

  /** What still references or names the step's live object once the plan has run. */
  usersLeftBy(intent: Intent): Edge<PlanVertex>[] {
    const left = this.edgesTo(intent, 'after', isDirectUse);
    if (left.length === 0) return left;
    const former = new Set(this.edgesTo(intent, 'before', isDirectUse).map(({ from }) => from.intent));
    // A reference that the plan adds is no use of the old object: its step runs after a replace, and finds the new one.
    return left.filter(({ from, link }) => link.type !== 'reference' || !from.intent || former.has(from.intent));
  }

  /** The objects that use a tag of the step's live object, where nothing else provides that tag after the plan. */
  leftWithoutSupply(intent: Intent): PlanVertex[] {
    return this.edgesTo(intent, 'after', ({ type }) => type === 'uses')
      .filter(({ from, link }) => this.after.targetsOf(from, link).length === 0)
      .map(({ from }) => from);
  }

  /** What lies within the step's live object, and has no delete of its own. */
  contentsOf(intent: Intent): PlanVertex[] {
    return this.edgesTo(intent, 'after', ({ type }) => type === 'within').map(({ from }) => from);
  }
}

/** How messages name the object or text that a link starts from. */
export function userLabel({ from, link }: Edge<PlanVertex>): string {
  return from.claim ? from.label : (link.text ?? from.label);
}

/**
 * By a text's label: what the plan does to the declared object that holds the text. `overwritten` has the keys of the
 * links that the step removes from the live text. The parts of the text that the step leaves alone keep their links.
 */
function textHolders({ pairs }: Survey, intents: readonly Intent[]): Map<string, Holder> {
  const intentOf = new Map(intents.map((intent) => [intent.subject, intent]));
  return new Map(
    pairs.flatMap((pair) => {
      const { kind, declared, current, goal } = pair;
      const intent = intentOf.get(pair);
      const texts = declared.absent ? [] : textsOf(kind, declared);
      const namedIn = (spec: JsonObject | undefined): Map<string, string[]> => {
        const found =
          (spec && texts.length > 0 && kind.dependencies?.tags?.({ name: declared.name, spec }).texts) || [];
        return new Map(found.map((text) => [text.label, mentionLinks(text).flatMap(({ keys }) => keys)]));
      };
      const [before, after] = intent && intent.action !== 'delete' ? [current, intent.after].map(namedIn) : [];
      return texts.map(({ label }) => {
        const overwritten = before?.get(label)?.filter((key) => !after?.get(label)?.includes(key));
        return [label, { intent, isOrphaned: goal === 'remove', overwritten }];
      });
    }),
  );
}

type Holder = Pick<PlanVertex, 'intent' | 'isOrphaned'> & { readonly overwritten?: readonly string[] };

function withoutOverwrittenMentions(vertex: PlanVertex & Holder): PlanVertex {
  const { links, overwritten } = vertex;
  return overwritten
    ? { ...vertex, links: links.filter(({ keys }) => !keys.some((key) => overwritten.includes(key))) }
    : vertex;
}

/**
 * The manifests that have no step. Their live objects are in the graph already, so these vertices add only what a live
 * object does not show: the names in their files, and their container.
 */
function unwrittenManifests({ kinds, survey, objects }: GraphSources, intents: readonly Intent[]): PlanVertex[] {
  const settled = new Set([
    ...intents.flatMap(({ subject }) => ('declared' in subject ? subject.declared : [])),
    ...survey.pairs.flatMap(({ goal, declared }) => (goal === 'remove' ? declared : [])),
  ]);
  const deletes = intents.some(({ action }) => action === 'delete');
  return objects.flatMap((declared): PlanVertex[] => {
    const kind = kindNamed(kinds, declared.kind);
    const mayMatter = deletes ? kind.dependencies : declared.attachment;
    if (!mayMatter || declared.absent || settled.has(declared)) return [];
    const vertex = objectVertex(kind, declared, survey.tenant);
    const links = vertex.links.filter(({ type }) => type === 'mention' || type === 'names' || type === 'within');
    return links.length > 0 ? [{ ...vertex, keys: [], links, declared }] : [];
  });
}

/** The manifests of other environments that may be on this appliance. They count as users before they are applied. */
function manifestsElsewhere({ kinds, survey, objects, others }: GraphSources): PlanVertex[] {
  const ours = new Set(others.all.length > 0 ? objects.map(({ kind, name }) => `${kind}/${name}`) : []);
  return others.all.flatMap((environment) =>
    environment.objects.flatMap((declared): PlanVertex[] => {
      const place = others.applianceOf(environment);
      if (place === 'elsewhere' || declared.absent || ours.has(`${declared.kind}/${declared.name}`)) return [];
      const kind = kindNamed(kinds, declared.kind);
      const vertex = objectVertex(kind, declared, environment.tenant ?? survey.tenant);
      // For a kind that exists per tenant, a name in another tenant's manifest means that tenant's object, not ours.
      const links = vertex.links.filter(
        ({ targetKind }) => !targetKind || others.placeOf(environment, kindNamed(kinds, targetKind)) !== 'elsewhere',
      );
      const isInTenant = kind.api.perTenant || identityFields(kind).includes('tenant');
      if (isInTenant) links.push({ type: 'within', keys: [tagKey(tenantTag(vertex.tenant))] });
      const label = `${declared.kind}/${declared.name} of ${describeEnvironment(environment)}`;
      return [{ ...vertex, keys: [], links, label, claim: { environment, declared, place } }];
    }),
  );
}
