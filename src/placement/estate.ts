// What the placement check works from. All of it is plain data, as it was read or as a plan would leave it.
import { type Json, type JsonObject, own } from '../core/json.js';
import type { Step } from '../core/plan.js';
import type { Ref } from '../core/ref.js';
import { catalogItem } from '../kinds/catalog/catalog-item.js';
import { parseContent } from '../kinds/content-package/format/item.js';
import { contentPackage } from '../kinds/content-package/index.js';
import { attachmentOf, type Spec as PackageSpec } from '../kinds/content-package/schema.js';
import { customForm } from '../kinds/custom-form/index.js';
import { deployment } from '../kinds/deployment/index.js';
import type { Kind, Live } from '../kinds/kind.js';
import type { Summary } from '../kinds/reservation/usage.js';

export interface EstateObject {
  readonly kind: Kind;
  readonly name: string;
  readonly spec: JsonObject;
  /** What it is now. An object that a plan creates has none. */
  readonly live?: Live;
}

/** The tenant's objects of the kinds that bear on placement. */
export interface Estate {
  readonly objects: readonly EstateObject[];
  /** The kinds that were asked for, each with whether the appliance listed it. */
  readonly listed: ReadonlyMap<Kind, boolean>;
  /** In milliseconds. An entitlement that has expired by then gives nothing. */
  readonly time: number;
}

/** A blueprint or a property group, or the reason why it is not known. */
export type Content = { readonly body: Json } | { readonly unread: string };

export interface SeenMachine {
  readonly status: string;
  readonly memoryMB: number;
  readonly storageGB: number;
}

export interface WholeProfile {
  readonly spec: JsonObject;
  /** The addresses that machines hold. Absent when the appliance does not show them. */
  readonly held?: readonly string[];
}

/** What takes further requests, and is read only for the teams and items in question. What is missing is unknown. */
export interface Details {
  /** By content key. */
  readonly contents: ReadonlyMap<string, Content>;
  /** The custom forms in use, as text, by the id of their blueprint. Absent when they cannot be read. */
  readonly forms?: ReadonlyMap<string, string | undefined>;
  /** By reservation id. */
  readonly summaries: ReadonlyMap<string, Summary>;
  /** By reservation id: the machines that this user can see. There may be others. */
  readonly machines: ReadonlyMap<string, readonly SeenMachine[]>;
  /** By network profile id. A row of the list of profiles may have neither ranges nor addresses. */
  readonly profiles: ReadonlyMap<string, WholeProfile>;
  /** The business groups in which a plan destroys, resizes or powers machines, so that what they use may become free. */
  readonly freeingGroups?: readonly Ref[];
}

/** `nameAfter` gives the name that an object gets without a step of its own, as an item does from its blueprint. */
export function estateAfter(
  estate: Estate,
  steps: readonly Step[],
  nameAfter: (object: EstateObject) => string,
): Estate {
  const current = estate.objects.map((each) => ({ ...each, name: nameAfter(each) }));
  // A catalog item is live as soon as its blueprint is, so its "create" may have no id and still mean a live item.
  const keyOf = (kind: string, id: string | undefined, name: string): string =>
    `${kind}/${kind === catalogItem.name ? name : id}`;
  const byKey = new Map(current.map((each) => [keyOf(each.kind.name, each.live?.id, each.name), each]));
  const objects = new Set(current);
  for (const { kind: kindName, id, name, action, after } of steps) {
    const kind = [...estate.listed.keys()].find((each) => each.name === kindName);
    const old = byKey.get(keyOf(kindName, id, name));
    if (old) objects.delete(old);
    if (!kind || !after || action === 'delete') continue;
    // An entitlement's manifest may leave `expires` as it is, and then the step does not have it.
    const spec = { expires: old?.spec.expires, ...after };
    objects.add({ kind, name, spec, live: action === 'replace' ? undefined : old?.live });
  }
  return { ...estate, objects: [...objects] };
}

/** By content key: what the steps import. */
export function importedBy(steps: readonly Step[]): Map<string, Content> {
  return new Map(
    steps
      .filter(({ kind, action }) => kind === contentPackage.name && action !== 'delete')
      .flatMap((step) => {
        const { texts, ignored = [] } = attachmentOf(step);
        const [before, after] = [step.before, step.after].map((spec) => (spec as PackageSpec | undefined)?.items);
        return Object.entries(texts)
          .filter(([key]) => own(before, key) !== own(after, key))
          .map(([key, text]): [string, Content] =>
            own(before, key) !== undefined && ignored.some(([item]) => item === key || item === '*')
              ? [key, { unread: 'its file is imported only in part' }]
              : [key, { body: parseContent(text).body }],
          );
      }),
  );
}

export function detailsAfter(details: Details, steps: readonly Step[], imported: Details['contents']): Details {
  const savedForms = steps.flatMap(({ kind, name, after }): [string, string][] =>
    kind === customForm.name && typeof after?.source === 'string' ? [[name, after.source]] : [],
  );
  return {
    ...details,
    contents: new Map([...details.contents, ...imported]),
    forms: details.forms && new Map([...details.forms, ...savedForms]),
    freeingGroups: steps.filter(mayFreeRoom).map(({ before }) => (before?.businessGroup ?? '') as Ref),
  };
}

/** A new lease, owner or description frees nothing. */
function mayFreeRoom({ kind, action, changes }: Step): boolean {
  if (kind !== deployment.name || action === 'create') return false;
  return action !== 'update' || changes.some(({ path }) => path[0] === 'machines' || path[0] === 'power');
}
