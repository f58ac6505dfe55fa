/** One line of `vraform doctor`. */
export type Checkup = {
  readonly check: string;
  readonly status: 'ok' | 'warning' | 'failed';
  readonly detail: string;
  readonly hint?: string;
};
