import type { Path } from '../../core/changes.js';
import { type EntityRef, type Entry, entriesOf, findEntry, itemsOf, plainValue } from '../../vra/literals.js';
import type { Problem } from '../kind.js';

// The computed entries, which the server adds to live values and to permissible values alike.

const MEMORY_TOTAL = ['computeResourceMemoryTotalSizeMB', 'hostMemoryTotalSizeMB'];
const MEMORY_RESERVED = ['memoryReservedSizeMb', 'reservationMemoryReservedSizeMb'];
const MEMORY_ALLOCATED = ['computeResourceMemoryAllocatedTotalSizeMB'];
const STORAGE_TOTAL = ['computeResourceStorageTotalSizeGB', 'storageTotalSizeGB'];
const STORAGE_FREE = ['computeResourceStorageFreeSizeGB', 'storageFreeSizeGB'];
const STORAGE_RESERVED = ['storageReservedSizeGB', 'reservationStorageReservedSizeGB'];
const STORAGE_PATH = ['storagePath', 'reservationStoragePath'];

/** vRA allows reserving more than there is, so these are warnings. */
export function capacityWarnings(entries: readonly Entry[]): Problem[] {
  const memory = partsOf(entries, 'reservationMemory').flatMap((part) =>
    excess(
      ['memoryMB'],
      amount(part, MEMORY_RESERVED),
      amount(part, MEMORY_TOTAL),
      'MB of memory',
      'the compute resource',
    ),
  );
  const storage = partsOf(entries, 'reservationStorages').flatMap((part) => {
    const name = String(plainValue(findEntry(part, STORAGE_PATH)?.value));
    return excess(['storage', name, 'sizeGB'], amount(part, STORAGE_RESERVED), amount(part, STORAGE_TOTAL), 'GB', name);
  });
  return [...memory, ...storage];
}

export interface StoragePath {
  readonly path: EntityRef;
  /** What the reservation's machines take up there. vRA 7.0 does not show it. */
  readonly allocatedGB: number | undefined;
  /** What the datastore itself has left. Undefined when the appliance does not show its size. */
  readonly physicallyFreeGB: number | undefined;
}

export function storagePaths(entries: readonly Entry[]): StoragePath[] {
  return partsOf(entries, 'reservationStorages').flatMap((part) => {
    const path = findEntry(part, STORAGE_PATH)?.value;
    const allocated = plainValue(findEntry(part, ['storageAllocatedSizeGB'])?.value);
    const isSized = amount(part, STORAGE_TOTAL) > 0 && findEntry(part, STORAGE_FREE)?.value;
    const physicallyFreeGB = isSized ? amount(part, STORAGE_FREE) : undefined;
    return path?.type === 'entityRef'
      ? { path, allocatedGB: typeof allocated === 'number' ? allocated : undefined, physicallyFreeGB }
      : [];
  });
}

export function allocatedGB(entries: readonly Entry[]): number {
  return storagePaths(entries).reduce((sum, path) => sum + (path.allocatedGB ?? 0), 0);
}

/** The compute resource's memory that no machine has been given. Undefined when the appliance does not show its size. */
export function freePhysicalMemoryMB(entries: readonly Entry[]): number | undefined {
  const [part = []] = partsOf(entries, 'reservationMemory');
  const total = amount(part, MEMORY_TOTAL);
  return total > 0 ? total - amount(part, MEMORY_ALLOCATED) : undefined;
}

function excess(path: Path, reserved: number, total: number, unit: string, holder: string): Problem[] {
  if (total === 0 || reserved <= total) return [];
  const message = `It reserves ${reserved} ${unit}, but ${holder} has only ${total}.`;
  return [
    {
      severity: 'warning',
      path,
      message,
      hint: 'vRA allows this, but requests fail once the real capacity is used up.',
    },
  ];
}

function partsOf(entries: readonly Entry[], key: string): Entry[][] {
  return itemsOf(findEntry(entries, [key])?.value).map((item) =>
    item.type === 'complex' ? entriesOf(item.values) : [],
  );
}

function amount(entries: readonly Entry[], keys: readonly string[]): number {
  return Number(plainValue(findEntry(entries, keys)?.value)) || 0;
}
