// A range stores its bounds and its allocations only. Address rows are generated on each read.
import type { Fields } from '../http/input.js';
import { holds, ipText } from './ipv4.js';
import type { NetworkProfile, Range } from './network-profile.js';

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
