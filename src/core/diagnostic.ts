import type { Static } from '@sinclair/typebox';
import { amount, optional, shape, text } from './output-schema.js';
import { choice } from './schema.js';

export const locationSchema = shape({
  /** Relative to the project folder, with forward slashes. */
  file: text,
  line: amount,
  column: amount,
  /** The text of that line. Left out where the line may hold a secret. */
  excerpt: optional(text),
});
export type SourceLocation = Static<typeof locationSchema>;

export const diagnosticSchema = shape({
  severity: choice(['error', 'warning']),
  message: text,
  /** The way forward. */
  hint: optional(text),
  /** The object concerned, as `Kind/name`. */
  address: optional(text),
  location: optional(locationSchema),
});
export type Diagnostic = Static<typeof diagnosticSchema>;
