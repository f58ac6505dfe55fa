/** An amount that is known only to lie between two bounds. Most of what vRA tells about use is of this sort. */
export interface Span {
  readonly least: number;
  readonly most: number;
}

export const NOTHING: Span = { least: 0, most: 0 };
export const ANY_AMOUNT: Span = { least: 0, most: Number.POSITIVE_INFINITY };

export function exactly(amount: number): Span {
  return { least: amount, most: amount };
}

export function plus(a: Span, b: Span): Span {
  return { least: a.least + b.least, most: a.most + b.most };
}

export function includes({ least, most }: Span, amount: number): boolean {
  return least <= amount && amount <= most;
}

/** The best guess. Undefined when there is no upper bound. */
export function middleOf({ least, most }: Span): number | undefined {
  return Number.isFinite(most) ? Math.round((least + most) / 2) : undefined;
}

export function sum(amounts: readonly number[]): number {
  return amounts.reduce((total, amount) => total + amount, 0);
}
