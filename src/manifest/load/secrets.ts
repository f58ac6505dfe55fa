import { resolve } from 'node:path';
import { decodeText } from '../../core/decode.js';
import { VraformError } from '../../core/errors.js';
import { own } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import type { SecretSource } from '../../core/schema.js';
import { isInside, readLimited, realPathOf } from '../files.js';

export interface SecretContext {
  readonly root: string;
  /** Folders outside the project that the person running the command has opened. Absolute. */
  readonly allowedFolders: readonly string[];
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** A manifest must not be able to send the appliance's credentials anywhere. */
export function checkVariableName(name: string): void {
  // Not quoted: what is no name may be the secret itself.
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    throw new VraformError('invalid', 'fromEnv takes the name of an environment variable.', {
      hint: 'Use letters, digits and underscores, with no $.',
    });
  }
  if (/^VRA_/i.test(name)) {
    throw new VraformError('invalid', `fromEnv cannot name ${name}: VRA_ variables are for the connection alone.`, {
      hint: 'Put the secret in a variable with another name.',
    });
  }
}

/** Refuses a source that is not allowed, without reading it. */
export function checkSecretSource({ fromEnv, fromFile = '' }: SecretSource, context: SecretContext): void {
  if (fromEnv === undefined) allowedPath(fromFile, context);
  else checkVariableName(fromEnv);
}

export function readSecret({ fromEnv, fromFile = '' }: SecretSource, context: SecretContext): string {
  if (fromEnv !== undefined) {
    checkVariableName(fromEnv);
    const value = own(context.env, fromEnv);
    if (value) return value;
    throw new VraformError('usage', `The environment variable ${fromEnv} is not set.`, {
      hint: 'Set it to the secret.',
    });
  }
  const text = decodeText(readLimited(allowedPath(fromFile, context), fromFile, LIMITS.secretBytes));
  // An editor ends a one-line password with a line end that is no part of it. A key keeps its own.
  const value = /^.*\n$/.test(text) ? text.slice(0, -1) : text;
  if (value.trim() !== '') return value;
  throw new VraformError('usage', `${fromFile} is empty.`, { hint: 'Put the secret in it.' });
}

function allowedPath(file: string, { root, allowedFolders }: SecretContext): string {
  const path = realPathOf(resolve(root, file));
  // A checkout in CI keeps the repository's own token in .git.
  const inProject = isInside(root, path) && !/[\\/]\.git[\\/]/i.test(path.slice(root.length));
  if (inProject || allowedFolders.some((folder) => isInside(realPathOf(folder), path))) return path;
  throw new VraformError('refused', `${file} lies outside the project's own files.`, {
    hint: 'If that is meant, pass --allow-secrets-from with its folder.',
  });
}
