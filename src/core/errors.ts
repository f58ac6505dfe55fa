import type { Diagnostic } from './diagnostic.js';

export type { Diagnostic, SourceLocation } from './diagnostic.js';

/**
 * - `usage`: a flag, option or environment variable is wrong.
 * - `invalid`: a manifest, project file or plan file is wrong.
 * - `refused`: the plan would be unsafe or cannot work.
 * - `stale`: the appliance changed after the plan was made.
 * - `login`: the appliance did not accept the credentials.
 * - `appliance`: the appliance or the network failed.
 * - `interrupted`: the run was stopped before its first write.
 */
export type ErrorCode = 'usage' | 'invalid' | 'refused' | 'stale' | 'login' | 'appliance' | 'interrupted';

/** An expected failure. Anything else that is thrown is a bug in vraform. */
export class VraformError extends Error {
  override readonly name: string = 'VraformError';
  readonly code: ErrorCode;
  readonly hint: string | undefined;
  /** The single findings, when there are several or they have a place in a file. */
  readonly diagnostics: readonly Diagnostic[];

  constructor(code: ErrorCode, message: string, details: { hint?: string; diagnostics?: readonly Diagnostic[] } = {}) {
    super(message);
    this.code = code;
    this.hint = details.hint;
    this.diagnostics = details.diagnostics ?? [];
  }
}

export function isError(finding: Pick<Diagnostic, 'severity'>): boolean {
  return finding.severity === 'error';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The expected failure of `attempt`, if it has one, as a list to report along with others. */
export function failureOf(attempt: () => unknown): VraformError[] {
  try {
    attempt();
    return [];
  } catch (error) {
    if (error instanceof VraformError) return [error];
    throw error;
  }
}

/** For a command that writes, or that saves a plan which could be applied. */
export function cannotUseSnapshot(what: string): VraformError {
  return new VraformError(
    'usage',
    `${what} cannot use a snapshot, because the appliance may have changed since it was taken.`,
    {
      hint: 'Leave --snapshot out, to plan against the appliance as it is now.',
    },
  );
}
