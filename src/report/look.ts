export interface Look {
  readonly color: boolean;
}

export const PLAIN: Look = { color: false };

const CODES = { bold: '1', dim: '2', red: '31', green: '32', yellow: '33', cyan: '36', alarm: '1;31' } as const;
export type Tone = keyof typeof CODES;

/** `text` must be escaped already. */
export function paint({ color }: Look, tone: Tone | undefined, text: string): string {
  return color && tone ? `\x1b[${CODES[tone]}m${text}\x1b[0m` : text;
}
