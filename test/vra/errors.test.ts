import { expect, test } from 'vitest';
import { isUnavailable, RequestError } from '../../src/vra/errors.js';

const answered = (status, more = {}) => new RequestError('No.', { outcome: 'refused', status, ...more });

test('a look-up is unavailable only when the appliance would turn it down again', () => {
  const statuses = [200, 400, 401, 403, 404, 405, 406, 408, 409, 415, 429, 500, 501, 502, 503, 504];
  expect(statuses.filter((status) => isUnavailable(answered(status)))).toEqual([
    400, 401, 403, 404, 405, 406, 415, 501,
  ]);
});

test.each([
  ['a refused login', answered(400, { code: 'login' })],
  ['a lost connection', new RequestError('Reset.', { outcome: 'lost' })],
  ['a bug', new TypeError('Oops.')],
])('%s is never taken for an unavailable look-up', (_what, error) => {
  expect(isUnavailable(error)).toBe(false);
});
