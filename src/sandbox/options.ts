import type { Faults } from './http/faults.js';

export type Release = '7.0' | '7.6';

export interface SandboxOptions {
  /** Default 0, which picks a free port. */
  readonly port?: number;
  /** Default 127.0.0.1. */
  readonly host?: string;
  /** Default 7.6. */
  readonly release?: Release;
  /** Added to every request. Default 0. */
  readonly latencyMs?: number;
  /** Added for each row that an answer holds. Default 0. */
  readonly rowLatencyMs?: number;
  /** Whether lists take `$orderby`. If not, it is a 400. Default true. */
  readonly sorts?: boolean;
  /** Serves HTTPS with a self-signed certificate for localhost and 127.0.0.1. Default false. */
  readonly tls?: boolean;
  /** Default 8 hours. */
  readonly tokenLifetimeMs?: number;
  /** The cap on `limit`. Default 5000. */
  readonly maxPageSize?: number;
  /** The number of vSphere clusters. Default 2. */
  readonly clusters?: number;
  /** How long a catalog request stays IN_PROGRESS. Default 100. */
  readonly requestDurationMs?: number;
  /** How long after its first import a blueprint shows among the administrator's catalog items. Default 200. */
  readonly catalogDelayMs?: number;
  /** Lets a user request only what an active entitlement gives them. Default false. */
  readonly enforceEntitlements?: boolean;
  /** Places each machine by the vendor's rules, and fails a request that finds no place. Default false. */
  readonly enforcePlacement?: boolean;
  /** Whether `requests` is filled. Default true. */
  readonly recordRequests?: boolean;
  readonly faults?: Faults;
}

export type Settings = Required<Omit<SandboxOptions, 'faults'>>;

export function withDefaults(options: SandboxOptions): Settings {
  return {
    port: options.port ?? 0,
    host: options.host ?? '127.0.0.1',
    release: options.release ?? '7.6',
    latencyMs: options.latencyMs ?? 0,
    rowLatencyMs: options.rowLatencyMs ?? 0,
    sorts: options.sorts ?? true,
    tls: options.tls ?? false,
    tokenLifetimeMs: options.tokenLifetimeMs ?? 8 * 60 * 60 * 1000,
    maxPageSize: options.maxPageSize ?? 5000,
    clusters: options.clusters ?? 2,
    requestDurationMs: options.requestDurationMs ?? 100,
    catalogDelayMs: options.catalogDelayMs ?? 200,
    enforceEntitlements: options.enforceEntitlements ?? false,
    enforcePlacement: options.enforcePlacement ?? false,
    recordRequests: options.recordRequests ?? true,
  };
}
