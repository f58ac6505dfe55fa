import type { Json } from '../core/json.js';
import type { Plan } from '../core/plan.js';
import type { RunEvent } from '../core/results.js';

export interface ProjectOptions {
  /** The project folder. Default: the working directory. */
  readonly dir?: string;
  /** An environment of `vraform.yaml`. */
  readonly environment?: string;
  /** These win over the project's and the environment's. */
  readonly vars?: Readonly<Record<string, Json>>;
}

export interface RunOptions extends ProjectOptions {
  /** Where the `VRA_` settings and `fromEnv` secrets are read. Default: `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Skips certificate verification. Default: false. */
  readonly insecure?: boolean;
  /** Accepts TLS 1.0 and 1.1, SHA-1, short keys and servers without secure renegotiation. Default: false. */
  readonly legacyTls?: boolean;
  /** The most requests in flight. Default: 8. */
  readonly parallelism?: number;
  /** Default: 120,000. */
  readonly requestTimeoutMs?: number;
  /** The first wait before a retry; each further one doubles. Default: 250. */
  readonly retryDelayMs?: number;
  /** A file of `vraform snapshot`, which answers in place of the appliance. `apply` refuses it. */
  readonly snapshot?: string;
  /** A file in which to save the requests and their answers as HAR 1.2, without secrets. */
  readonly trace?: string;
  /** Once aborted, nothing new starts and writes in flight finish. */
  readonly signal?: AbortSignal;
  readonly onEvent?: (event: RunEvent) => void;
}

export interface DriftOptions extends RunOptions {
  /** `Kind/glob` patterns. Default: everything. */
  readonly targets?: readonly string[];
}

export interface PlanOptions extends DriftOptions {
  /** Plans the removal of all that is declared. Default: false. */
  readonly destroy?: boolean;
  /** `Kind/glob` patterns of objects whose secrets are sent again. */
  readonly rotate?: readonly string[];
  /** Default: the project's `maxDeletes`. */
  readonly maxDeletes?: number;
  /** Allows a replace that destroys machines. Default: false. */
  readonly allowReplace?: boolean;
  /** Folders outside the project from which `fromFile` may read. */
  readonly allowSecretsFrom?: readonly string[];
}

export interface ApplyOptions extends PlanOptions {
  /** A plan made earlier, to run as it is. Then no manifest is read, and the options that shape a plan are refused. */
  readonly plan?: Plan;
  /** Sees the new plan before anything is written, and says whether to go on. Default: go on. */
  readonly confirm?: (plan: Plan) => boolean | Promise<boolean>;
  /** How long to follow each catalog request before calling it pending. Default: 3,600,000. */
  readonly timeoutMs?: number;
}
