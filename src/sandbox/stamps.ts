import { createHash } from 'node:crypto';

export interface Stamps {
  readonly createdDate: string;
  readonly lastUpdated: string;
  readonly version: number;
}

export const INSTALLED: Stamps = {
  createdDate: '2019-04-11T09:00:00.000Z',
  lastUpdated: '2019-04-11T09:00:00.000Z',
  version: 0,
};

export function now(): string {
  return new Date().toISOString();
}

/** The stamps of a new object, or of the next version of `previous`. */
export function stamp(previous?: Stamps): Stamps {
  const time = now();
  return { createdDate: previous?.createdDate ?? time, lastUpdated: time, version: (previous?.version ?? -1) + 1 };
}

/** A UUID that is the same in every sandbox, for seed data. */
export function stableId(...parts: string[]): string {
  const hex = createHash('sha256').update(parts.join('\n')).digest('hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** Stands in for the appliance's encryption: it changes with the secret and does not reveal it. */
export function opaque(secret: string): string {
  return createHash('sha512').update(secret).digest('base64');
}
