import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';

/** The text of every file below a folder, by its path with forward slashes. */
export function filesBelow(dir) {
  const paths = readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile())
    .map((each) => join(each.parentPath, each.name));
  return Object.fromEntries(
    paths.sort().map((path) => [relative(dir, path).replaceAll('\\', '/'), readFileSync(path, 'utf8')]),
  );
}

/** Text that means something in a query, a path, YAML, markup, a terminal or a CI log. */
export const AWKWARD = [
  `it's "quoted"`,
  'a[0] & 100% / b|c',
  '`tick` <img src=x onerror=alert(1)> **bold**',
  'bell\u0007 \u001b[31mred',
  '::error::x ##[group]y',
  'Café 東京 Москва',
  '../up',
  'CON',
  'con',
  '007',
  'yes',
  '# not: a comment',
  '${var.x} $&',
  '*star',
];
