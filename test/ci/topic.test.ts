import { expect, test } from 'vitest';
import { topicOf } from '../../.github/actions/vraform/topic.js';

const args = (...lines) => ({ INPUT_ARGS: lines.join('\n') });

test.each([
  [args('--var=site=east'), args('--var=site=west')],
  [args('--var', 'site=east'), args('--var', 'site=west')],
  [args('--target=Reservation/*'), args('--target=Service/*')],
  [args('--env=dev'), args('--env=prod')],
  [args('--destroy'), args()],
  [{ VRA_URL: 'https://east.example.com' }, { VRA_URL: 'https://west.example.com' }],
  [{ VRA_TENANT: 'acme' }, { VRA_TENANT: 'research' }],
  [{ INPUT_DIR: 'a b' }, { INPUT_DIR: 'a', INPUT_ENVIRONMENT: 'b' }],
  [{ INPUT_COMMENT_KEY: 'east' }, { INPUT_COMMENT_KEY: 'west' }],
])('%j and %j get a comment each', (one, other) => {
  expect(topicOf(one).marker).not.toBe(topicOf(other).marker);
});

test.each([
  [args('--var=a=1', '--var=b=2'), args(' --var', 'b=2\r', '', '--var=a=0', '--var=a=1')],
  [args('--max-deletes', '20', '--allow-replace', '--verbose'), args()],
  [args('--env=prod'), { INPUT_ENVIRONMENT: 'prod' }],
  [
    { ...args('--var=build=1'), INPUT_COMMENT_KEY: 'prod' },
    { ...args('--var=build=2'), INPUT_COMMENT_KEY: 'prod' },
  ],
])('%j and %j share a comment', (one, other) => {
  expect(topicOf(one).marker).toBe(topicOf(other).marker);
});

test('the label stays text, and fits beside the longest plan', () => {
  expect(topicOf(args('--var=a=</code>*')).label).toBe('<code>. --var=a=&#60;/code&#62;&#42;</code>');
  expect(topicOf(args(`--var=a=${'<'.repeat(9000)}`)).label.length).toBeLessThan(2100);
});
