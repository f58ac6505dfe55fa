// A range stores its bounds and its allocations only. Address rows are generated on each read.
import { isIPv4 } from 'node:net';
import { invalid } from '../http/errors.js';
import type { Fields } from '../http/input.js';
import type { NetworkProfile, Range } from './network-profile.js';

export function ipNumber(ip: string): number {
  if (!isIPv4(ip)) throw invalid(`${ip} is not an IPv4 address.`);
  return ip.split('.').reduce((number, octet) => number * 256 + Number(octet), 0);
}

function ipText(number: number): string {
  return `${number >>> 24}.${(number >>> 16) & 255}.${(number >>> 8) & 255}.${number & 255}`;
}

export function holds(range: Pick<Range, 'first' | 'size'>, ip: string): boolean {
  const offset = ipNumber(ip) - range.first;
  return offset >= 0 && offset < range.size;
}

export function addressRows(profile: NetworkProfile, range: Range): Fields[] {
  // The guide's routed profile has ranges and no addresses.
  if (profile.profileType === 'ROUTED' && range.allocations.size === 0) return [];
  const idPrefix = range.id.slice(0, -8);
  return Array.from({ length: range.size }, (_, offset) => {
    const ip = ipText(range.first + offset);
    const machine = range.allocations.get(ip);
    return {
      id: idPrefix + (range.first + offset).toString(16).padStart(8, '0'),
      name: null,
      description: null,
      IPv4Address: ip,
      IPSortValue: 0,
      state: machine === undefined ? 'UNALLOCATED' : 'ALLOCATED',
      hostName: machine ?? '',
      virtualMachineName: machine,
      createdDate: range.createdDate,
      lastModifiedDate: range.createdDate,
    };
  });
}

export function allocateAddress(profile: NetworkProfile, ip: string, machineName: string): void {
  const range = profile.ranges.find((candidate) => holds(candidate, ip));
  if (!range) throw new Error(`No range of the network profile ${profile.name} holds ${ip}.`);
  range.allocations.set(ip, machineName);
}

export function freeAddress(profile: NetworkProfile): string | undefined {
  for (const { first, size, allocations } of profile.ranges) {
    for (let number = first; number < first + size; number++) {
      if (!allocations.has(ipText(number))) return ipText(number);
    }
  }
  return undefined;
}

export function releaseAddress(profile: NetworkProfile, ip: string): void {
  for (const range of profile.ranges) range.allocations.delete(ip);
}
