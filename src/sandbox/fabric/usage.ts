import { numberIn, type Row, refIn, rowIn, rowsIn } from './values.js';

export interface Placement {
  readonly reservationId: string;
  readonly computeId: string;
  readonly storageId: string;
  readonly memoryMB: number;
  readonly storageGB: number;
}

class Tally {
  readonly #totals = new Map<string, number>();

  of(key = ''): number {
    return this.#totals.get(key) ?? 0;
  }

  add(key: string | undefined, amount: number): void {
    if (key) this.#totals.set(key, this.of(key) + amount);
  }
}

/** Running totals behind the computed keys, so that reading one reservation does not visit the others. */
export class Usage {
  /** MB by compute resource, GB by datastore. */
  readonly reserved = new Tally();
  /** MB by compute resource and by reservation, GB by datastore and by `<reservation>/<datastore>`. */
  readonly allocated = new Tally();
  /** GB by reservation, also on a datastore that it no longer lists. */
  readonly storage = new Tally();
  /** By reservation. */
  readonly machines = new Tally();

  countReservation({ values }: { readonly values: Row }, sign: 1 | -1): void {
    const memoryMB = numberIn(rowIn(values, 'reservationMemory'), 'memoryReservedSizeMb');
    this.reserved.add(refIn(values, 'computeResource')?.id, sign * memoryMB);
    for (const storage of rowsIn(values, 'reservationStorages')) {
      this.reserved.add(refIn(storage, 'storagePath')?.id, sign * numberIn(storage, 'storageReservedSizeGB'));
    }
  }

  countMachine({ reservationId, computeId, storageId, memoryMB, storageGB }: Placement, sign: 1 | -1): void {
    this.machines.add(reservationId, sign);
    this.storage.add(reservationId, sign * storageGB);
    for (const key of [computeId, reservationId]) this.allocated.add(key, sign * memoryMB);
    for (const key of [storageId, `${reservationId}/${storageId}`]) this.allocated.add(key, sign * storageGB);
  }
}
