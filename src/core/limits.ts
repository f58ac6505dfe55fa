const MB = 1024 * 1024;

/** Well above real use. They turn a runaway or hostile input into a quick refusal; docs/safety.md lists them. */
export const LIMITS = {
  manifestBytes: 32 * MB,
  nestingDepth: 100,
  aliasExpansionNodes: 1_000_000,
  generatedObjects: 100_000,
  secretBytes: 1 * MB,
  contentFileBytes: 16 * MB,
  unpackedZipBytes: 128 * MB,
  zipEntries: 10_000,
  planFileBytes: 384 * MB,
  unpackedSnapshotBytes: 1024 * MB,
  responseBytes: 256 * MB,
  traceBodyBytes: 256 * MB,
} as const;

export function megabytes(bytes: number): string {
  return `${Math.round((bytes / MB) * 10) / 10} MB`;
}
