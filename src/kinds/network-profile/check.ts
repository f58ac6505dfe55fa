import type { Path } from '../../core/changes.js';
import type { Declared } from '../../core/project.js';
import { quote } from '../../core/text.js';
import type { Problem } from '../kind.js';
import { type Bounds, isMask, overlap, sameSubnet, toNumber } from './addresses.js';
import { belongsTo, type Range, type Spec, TYPES_WITH } from './schema.js';

function error(path: Path, message: string, hint: string): Problem {
  return { severity: 'error', path, message, hint };
}

/** A setting that every appliance refuses is an error. An odd setting that an appliance may accept is a warning. */
export function check(spec: Spec): Problem[] {
  const ranges = spec.ranges ?? [];
  return [
    ...misplacedFields(spec),
    ...badMasks(spec),
    ...(spec.dhcp ? reversed(spec.dhcp, ['dhcp']) : []),
    ...ranges.flatMap(badRange),
    ...overlaps(ranges.map((range) => ({ range }))).map(([{ range: first }, { range: second }]) =>
      error(
        ['ranges', second.name],
        `The range ${describe(second)} overlaps ${describe(first)}.`,
        'An address can be in one range only.',
      ),
    ),
    ...outsideSubnet(spec),
  ];
}

export function checkTogether(objects: readonly Declared<Spec>[]): (Problem & { object: Declared<Spec> })[] {
  const ranges = objects
    .filter(({ spec, absent }) => spec.type === 'external' && !absent)
    .flatMap((object) => (object.spec.ranges ?? []).map((range) => ({ object, range })));
  return overlaps(ranges)
    .filter(([first, second]) => first.object !== second.object)
    .map(([first, { object, range }]) => ({
      severity: 'warning',
      object,
      path: ['ranges', range.name],
      message: `The range ${describe(range)} overlaps ${describe(first.range)} of NetworkProfile/${first.object.name}.`,
      hint: 'Unless the two networks are separate, vRA may hand out an address twice.',
    }));
}

function misplacedFields(spec: Spec): Problem[] {
  const problems = Object.entries(TYPES_WITH)
    .filter(([field]) => field in spec && !belongsTo(spec.type, field))
    .map(([field, types]) =>
      error([field], `A profile of type ${spec.type} has no ${field}.`, `Remove it; it is for ${types.join(', ')}.`),
    );
  if (spec.dhcp && spec.natType === 'one-to-one') {
    problems.push(
      error(['dhcp'], 'A one-to-one NAT profile has no DHCP.', 'Set natType: one-to-many, or remove dhcp.'),
    );
  }
  return problems;
}

function badMasks(spec: Spec): Problem[] {
  const hint = 'A mask looks like 255.255.255.0.';
  if (!spec.subnetMask && !spec.ipam) return [error(['subnetMask'], 'The field subnetMask is missing.', hint)];
  return (['subnetMask', 'rangeSubnetMask'] as const).flatMap((field) => {
    const mask = spec[field];
    return mask && !isMask(mask) ? [error([field], `${mask} is not a subnet mask.`, hint)] : [];
  });
}

function badRange(range: Range): Problem[] {
  const path = ['ranges', range.name];
  if (range.start && range.end) return reversed(range, path);
  if (range.externalId && !range.start && !range.end) return [];
  const hint = 'Give both, or only externalId for a range of an external IPAM.';
  return [error(path, `The range ${quote(range.name)} needs start and end.`, hint)];
}

function reversed({ start = '', end = '' }: Bounds, path: Path): Problem[] {
  if (toNumber(start) <= toNumber(end)) return [];
  return [error([...path, 'end'], `The end ${end} comes before the start ${start}.`, 'Swap or correct them.')];
}

function outsideSubnet({ subnetMask, gateway, ranges = [] }: Spec): Problem[] {
  if (!subnetMask || !gateway || !isMask(subnetMask)) return [];
  const stray = ranges.find(({ start, end }) => [start, end].some((ip) => ip && !sameSubnet(ip, gateway, subnetMask)));
  if (!stray) return [];
  const message = `The gateway ${gateway} and the range ${describe(stray)} are not in one ${subnetMask} subnet.`;
  return [
    { severity: 'warning', path: ['gateway'], message, hint: 'Machines in that range may not reach the gateway.' },
  ];
}

/** Each range that overlaps an earlier one, with the earlier range that reaches furthest. */
function overlaps<T extends { range: Range }>(items: readonly T[]): [T, T][] {
  const at = (item: T, bound: 'start' | 'end'): number => toNumber(item.range[bound] ?? '');
  const sorted = items.filter(({ range }) => range.start && range.end).sort((a, b) => at(a, 'start') - at(b, 'start'));
  const pairs: [T, T][] = [];
  let furthest: T | undefined;
  for (const item of sorted) {
    if (furthest && overlap(furthest.range, item.range)) pairs.push([furthest, item]);
    if (!furthest || at(item, 'end') > at(furthest, 'end')) furthest = item;
  }
  return pairs;
}

function describe({ name, start, end }: Range): string {
  return `${quote(name)} (${start} to ${end})`;
}
