import type { Options } from 'ajv';

/** Shared by the validators compiled at run time and those compiled into the bundle. Messages are our own. */
export const AJV_OPTIONS: Options = {
  allErrors: true,
  allowUnionTypes: true,
  messages: false,
  ownProperties: true,
  keywords: ['x-key', 'x-qualifier', 'x-ordered', 'x-unordered', 'x-keep-empty', 'x-as-is', 'x-expected'],
};
