import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { setVariables } from '../../src/cli/shells.js';

test.each([
  ['sh', 'http://127.0.0.1:1', 'export A=http://127.0.0.1:1'],
  ['powershell', 'admin@example.com', "$env:A = 'admin@example.com'"],
  ['powershell', "C:\\Users\\O'Neil $x\\d\u2019Arc", "$env:A = 'C:\\Users\\O''Neil $x\\d\u2019\u2019Arc'"],
  ['cmd', 'C:\\R&D (old)\\ca.pem', 'set "A=C:\\R&D (old)\\ca.pem"'],
])('in %s, %s is set by %s', (shell, value, line) => {
  expect(setVariables(shell, { A: value })).toBe(line);
});

test('sh reads back what was set', () => {
  const value = `it's "$HOME" & \`more\` \\`;
  const script = `${setVariables('sh', { A: value, B: 'b' })}\nprintf %s "$A$B"`;
  expect(execFileSync('sh', ['-c', script], { encoding: 'utf8' })).toBe(`${value}b`);
});
