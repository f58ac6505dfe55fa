import type { PlacementReport, PlacementStatus } from '../../core/placement.js';

export const STATUS_ORDER: readonly PlacementStatus[] = ['none', 'unknown', 'fits'];

/** Each has a mark of its own, so that nothing depends on colour. */
export const STATUSES: Readonly<Record<PlacementStatus, { title: string; meaning: string; mark: string }>> = {
  none: { title: 'No place', meaning: 'even the smallest request fails', mark: '✕' },
  unknown: { title: 'Unknown', meaning: 'something unreadable decides', mark: '?' },
  fits: { title: 'Fits', meaning: 'the smallest request finds a place', mark: '✓' },
};

export const NO_PAIRS =
  'There is nothing to place: no active entitlement gives a group an item that has machines and is active in an active service.';

export function verdictOf({ summary: { fits, none, unknown } }: PlacementReport): string {
  return `Placement: ${fits} ${fits === 1 ? 'fits' : 'fit'}, ${none} with no place, ${unknown} unknown.`;
}
