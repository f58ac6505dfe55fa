import { createHash } from 'node:crypto';
import { markdownCode } from '../../../src/report/escape.js';
import { argumentsOf, valuesOf } from './runner.js';

/** What a pull request comment is about. Plans of one topic replace each other, and other plans stand side by side. */
export interface Topic {
  /** The hidden first line by which the comment is found again. */
  readonly marker: string;
  /** The first line that vraform 0.1.0 wrote. Such a comment is taken over, or it would stay behind with an old plan. */
  readonly olderMarker: string;
  /** Markdown that tells a reviewer which job's plan this is. */
  readonly label: string;
}

/** A comment has about 3,500 characters to spare beside the plan, and escaping can make five characters of one. */
const MOST_LABEL_CHARACTERS = 400;

/** Flags such as `--max-deletes` are no part of the topic: a push that adds one should replace the refused plan. */
export function topicOf(env: NodeJS.ProcessEnv): Topic {
  const { INPUT_DIR: dir = '.', INPUT_ENVIRONMENT: environment = '', INPUT_COMMENT_KEY: key } = env;
  const args = argumentsOf(env.INPUT_ARGS);
  // Of two values for one variable, the last counts.
  const variables = new Map(valuesOf('var', args).map((setting) => [setting.split('=')[0], setting]));
  const chosenEnvironment = valuesOf('env', args).at(-1) ?? environment;
  const planned = [
    dir,
    ...(chosenEnvironment ? [`--env=${chosenEnvironment}`] : []),
    ...[...variables.values()].sort().map((setting) => `--var=${setting}`),
    ...valuesOf('target', args)
      .sort()
      .map((target) => `--target=${target}`),
    ...(args.includes('--destroy') ? ['--destroy'] : []),
  ];
  const identity = key ? [key] : [env.VRA_URL ?? '', env.VRA_TENANT ?? '', planned];
  return {
    marker: `<!-- vraform plan ${createHash('sha256').update(JSON.stringify(identity)).digest('hex')} -->`,
    olderMarker: `<!-- vraform ${Buffer.from(`${dir} ${environment}`).toString('hex')} -->`,
    label: markdownCode((key || planned.join(' ')).slice(0, MOST_LABEL_CHARACTERS)),
  };
}
