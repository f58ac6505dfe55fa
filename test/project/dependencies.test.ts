import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cliPath, REPO } from '../support/cli.js';

// Here every package is at hand, so one that is listed as a development tool would fail only once installed.
test('the packages that the build loads are exactly the dependencies', () => {
  const folder = dirname(cliPath());
  const validators = readdirSync(join(folder, 'validators')).map((file) => join('validators', file));
  const code = [...readdirSync(folder).filter((file) => file.endsWith('.js')), ...validators]
    .map((file) => readFileSync(join(folder, file), 'utf8'))
    .join('\n');
  const loaded = [
    ...code.matchAll(
      /(?:^import |^import .* from |^} from |\b(?:import|require\d*)\()"(?!node:|\.)((?:@[^/"]+\/)?[^/"]+)/gm,
    ),
  ].map(([, name]) => name);
  const { dependencies } = JSON.parse(readFileSync(join(REPO, 'package.json'), 'utf8'));
  // TypeBox is compiled in. It is a dependency so that audits see it and its licence ships.
  expect([...new Set([...loaded, '@sinclair/typebox'])].sort()).toEqual(Object.keys(dependencies).sort());
});
