// Every request that placement makes. Only the catalog is a must: any other fact that is denied stays unknown.
import { VraformError } from '../core/errors.js';
import { groupBy } from '../core/json.js';
import { type Ref, refId, refLabel } from '../core/ref.js';
import type { Reader } from '../engine/read/reader.js';
import { businessGroup } from '../kinds/business-group/index.js';
import { catalogItem } from '../kinds/catalog/catalog-item.js';
import { service } from '../kinds/catalog/service.js';
import { idOf } from '../kinds/content-package/format/item.js';
import { readItems } from '../kinds/content-package/live/items.js';
import { keyOf, listContents } from '../kinds/content-package/live/listings.js';
import { formsInUse } from '../kinds/custom-form/api.js';
import { type ResourceView, visibleViews } from '../kinds/deployment/resources.js';
import { entitlement } from '../kinds/entitlement/index.js';
import type { Kind, Live } from '../kinds/kind.js';
import type { Wire as WireProfile } from '../kinds/network-profile/codec.js';
import { networkProfile } from '../kinds/network-profile/index.js';
import { heldAddresses, hidesAddresses } from '../kinds/network-profile/ranges.js';
import type { LiveReservation } from '../kinds/reservation/codec.js';
import { reservation } from '../kinds/reservation/index.js';
import { type Summary, summaryOf } from '../kinds/reservation/usage.js';
import { reservationPolicy } from '../kinds/reservation-policy.js';
import type { VraClient } from '../vra/client.js';
import { hasStatus, isUnavailable, type RequestError, Unanswered } from '../vra/errors.js';
import { blueprintKeyOf } from './check.js';
import { propertyGroupsOf } from './demand.js';
import type { Content, Details, Estate, EstateObject, SeenMachine, WholeProfile } from './estate.js';

const CATALOG: readonly Kind[] = [entitlement, service, catalogItem];
export const KINDS: readonly Kind[] = [...CATALOG, businessGroup, reservation, reservationPolicy, networkProfile];

/** Which objects to read the details of. Those that are not live yet are passed over. */
export interface Wanted {
  readonly reservations: readonly EstateObject[];
  readonly profiles: readonly EstateObject[];
  readonly items: readonly EstateObject[];
  /** Content that is not live yet. Its property groups may be. */
  readonly imported?: Details['contents'];
  /** Listing the machines is slow on a large appliance, so it is done only if one of these reservations has any. */
  readonly countMachinesOf: (reservation: LiveReservation) => boolean;
}

export async function readEstate(reader: Reader, time: number): Promise<Estate> {
  const list = async (kind: Kind): Promise<Live[] | undefined> =>
    CATALOG.includes(kind) ? reader.list(kind) : reader.referable(kind).catch(unlessUnreadable);
  const lists = await Promise.all(KINDS.map(async (kind) => ({ kind, lives: await list(kind) })));
  const objects = lists.flatMap(({ kind, lives = [] }) =>
    lives.filter(({ foreign }) => !foreign).map((live) => objectOf(kind, live)),
  );
  return {
    objects: [...objects, ...unlistedGroups(objects)],
    listed: new Map(lists.map(({ kind, lives }) => [kind, lives !== undefined])),
    time,
  };
}

export async function readDetails(reader: Reader, wanted: Wanted): Promise<Details> {
  const [contents, forms, use, profiles] = await Promise.all([
    readContents(reader.vra, wanted),
    readForms(reader.vra, wanted),
    readUse(reader.vra, wanted),
    Promise.all(livesOf(wanted.profiles).map((row) => readProfile(reader, row))),
  ]);
  return { contents, forms, ...use, profiles: new Map(profiles.flat()) };
}

function objectOf(kind: Kind, live: Live): EstateObject {
  return { kind, name: live.name, spec: live.spec, live };
}

function livesOf(objects: readonly EstateObject[]): Live[] {
  return [...new Set(objects.flatMap(({ live }) => live ?? []))];
}

/** A user may see the entitlements of a business group, and not the group itself. */
function unlistedGroups(objects: readonly EstateObject[]): EstateObject[] {
  const listed = new Set(objects.flatMap(({ kind, live }) => (kind === businessGroup ? live?.id : [])));
  const entitled = objects.flatMap(({ kind, spec }) => (kind === entitlement ? (spec.businessGroup as Ref) : []));
  const unreadable = 'this user cannot read the business group';
  return [...groupBy(entitled, refId)].flatMap(([id, [ref]]) =>
    id && !listed.has(id)
      ? objectOf(businessGroup, { id, name: refLabel(ref) ?? id, spec: {}, raw: undefined, unreadable })
      : [],
  );
}

/** A broken blueprint or list, or one that a snapshot lacks, must not hide what is known about the rest. */
function isUnreadable(error: unknown): error is RequestError {
  return isUnavailable(error) || hasStatus(error, 500) || error instanceof Unanswered;
}

function unlessUnreadable(error: unknown): undefined {
  if (!isUnreadable(error)) throw error;
}

async function readContents(vra: VraClient, { items, imported = new Map() }: Wanted): Promise<Details['contents']> {
  const listing = items.length > 0 ? await listContents(vra).catch(unlessUnreadable) : undefined;
  const read = async (keys: readonly string[]): Promise<[string, Content][]> => {
    const rows = [...new Set(keys)].flatMap((key) => listing?.byKey.get(key) ?? []);
    const { items: texts, obstacle } = await readItems(vra, rows, undefined, isUnreadable);
    return rows.map(keyOf).map((key) => [key, texts.get(key) ?? { unread: obstacle }]);
  };
  const blueprints = await read(items.flatMap((item) => blueprintKeyOf(item) ?? []));
  const groups = [...blueprints, ...imported].flatMap(([, content]) =>
    'body' in content ? propertyGroupsOf(content.body) : [],
  );
  return new Map([...blueprints, ...(await read(groups))]);
}

async function readForms(vra: VraClient, { items }: Wanted): Promise<Details['forms']> {
  const blueprintIds = items.flatMap((item) => blueprintKeyOf(item) ?? []).map(idOf);
  const forms = await formsInUse(vra, blueprintIds).catch(unlessUnreadable);
  return forms && new Map(forms.map(({ id, spec }) => [id, spec.source]));
}

export async function readUse(
  vra: VraClient,
  wanted: Pick<Wanted, 'reservations' | 'countMachinesOf'>,
): Promise<Pick<Details, 'summaries' | 'machines'>> {
  const lives = livesOf(wanted.reservations) as LiveReservation[];
  const summaries = new Map(
    await Promise.all(
      lives.map(async ({ id, raw }) => [id, (await summaryOf(vra, raw).catch(unlessUnreadable)) ?? {}] as const),
    ),
  );
  const mustCount = lives.some((live) => wanted.countMachinesOf(live) && !looksEmpty(summaries.get(live.id)));
  const views = mustCount ? await visibleViews(vra, { withExtendedData: true }).catch(unlessUnreadable) : undefined;
  // A machine names its reservation, so it cannot be told which of a group's two namesakes it is on.
  const onReservation = groupBy(
    views ?? [],
    ({ businessGroupId, data }) => `${businessGroupId}/${data?.MachineReservationName}`,
  );
  const machines = [...groupBy(lives, ({ raw }) => `${raw.subTenantId}/${raw.name}`)].flatMap(
    ([key, [live, namesake]]) =>
      live && !namesake ? [[live.id, (onReservation.get(key) ?? []).map(seenMachine)] as const] : [],
  );
  return { summaries, machines: new Map(machines) };
}

function looksEmpty({ memory, storage }: Summary = {}): boolean {
  return [memory, storage].every((share) => share?.percent === 0 && share.usedGB === 0);
}

function seenMachine({ status, data }: ResourceView): SeenMachine {
  return {
    status: status ?? '',
    memoryMB: Number(data?.MachineMemory) || 0,
    storageGB: Number(data?.MachineStorage) || 0,
  };
}

async function readProfile(reader: Reader, row: Live): Promise<[string, WholeProfile][]> {
  const live = await reader.complete(networkProfile, row).catch((error: unknown) => {
    const hasVanished = error instanceof VraformError && error.code === 'stale';
    return hasVanished ? undefined : unlessUnreadable(error);
  });
  if (!live) return [];
  const raw = live.raw as WireProfile;
  const isHidden = raw.definedRanges?.some((range) => hidesAddresses(raw, range));
  return [[row.id, { spec: live.spec, held: isHidden ? undefined : [...heldAddresses(raw)] }]];
}
