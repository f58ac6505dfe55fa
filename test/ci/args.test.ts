import { expect, test } from 'vitest';
import { argumentsOf, findJoinedFlags } from '../../.github/actions/vraform/runner.js';

test.each([
  ['--var=site=west --var=zone=a', ['error']],
  ['--var site=west --verbose --target Service/*', ['error']],
  ['--var=fetch=curl --insecure', ['warning']],
  ['--var=site=west\n--var=zone=a', []],
  ['--var=team=Quality Engineering -- north', []],
  ['--var\ncommand=tool --var=zone=a', []],
])('the args %j give %j', (input, severities) => {
  expect(findJoinedFlags(argumentsOf(input)).map(({ severity }) => severity)).toEqual(severities);
});
