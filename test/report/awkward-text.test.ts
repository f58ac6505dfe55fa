import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { parse } from 'parse5';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/cli.js';
import { AWKWARD } from '../support/files.js';
import { PATHS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

const NAMES = [
  ...AWKWARD.filter((name) => !name.includes('${var.')),
  '</code></summary></details><script>alert(1)</script>',
  '[link](https://example.com) ![image](x) @someone #1',
  ']]> <!-- \u202e',
  '```\n# Heading\n::warning::x',
];
/** As a report shows a name: with its control characters spelt out. */
const visible = (name) => name.split(/[\p{Cc}\u202e]|::|##/u).filter(Boolean);

/** Policies of those names, each with its name as its description, edited in the console. */
async function drifted() {
  const rig = await startRig();
  rig.declare(NAMES.map((name) => manifest('ReservationPolicy', name, { description: name })));
  await rig.converge();
  for (const name of NAMES) {
    await rig.raw.edit(PATHS.ReservationPolicy, name, (live) => Object.assign(live, { description: `Now ${name}` }));
  }
  return rig;
}

function elementsAndText(html) {
  const found = { elements: [], text: '' };
  const visit = (node) => {
    if (node.tagName) found.elements.push(node.tagName, ...node.attrs.map(({ name }) => `@${name}`));
    if (node.nodeName === '#text') found.text += node.value;
    for (const child of node.childNodes ?? []) visit(child);
  };
  visit(parse(html));
  return found;
}

function expectAllNames(text) {
  for (const part of NAMES.flatMap(visible)) expect(text).toContain(part);
}

test('names stay text in Markdown', async () => {
  const rig = await drifted();
  for (const args of [['plan'], ['drift'], ['plan', '--destroy', '--max-deletes', '99'], ['apply', '--auto-approve']]) {
    const { stdout } = await rig.cli([...args, '--format', 'markdown']);
    const { elements, text } = elementsAndText(marked.parse(stdout.replace(rig.sandbox.url, '')));
    const expected = 'html head body h3 h4 p div details summary pre code blockquote @class'.split(' ');
    expect(
      elements.filter((name) => !expected.includes(name)),
      args.join(' '),
    ).toEqual([]);
    expectAllNames(text);
  }
});

test('names stay text in HTML and JUnit', async () => {
  const rig = await drifted();
  await rig.cli(['drift', '--out', 'drift.html', '--out', 'drift.xml']);
  const { elements, text } = elementsAndText(readFileSync(join(rig.dir, 'drift.html'), 'utf8'));
  expect(elements.filter((name) => /^(script|img|a|link|@src|@href|@on.*)$/.test(name))).toEqual(['script']);
  expectAllNames(text);

  const tags = [];
  const parser = new SaxesParser();
  parser.on('opentag', (tag) => tags.push(tag));
  parser.write(readFileSync(join(rig.dir, 'drift.xml'), 'utf8')).close();
  expect(tags.map(({ name }) => name)).toEqual([
    'testsuites',
    'testsuite',
    ...NAMES.flatMap(() => ['testcase', 'failure']),
  ]);
  expect(tags[0].attributes).toMatchObject({ tests: String(NAMES.length), failures: String(NAMES.length) });
  expectAllNames(tags.map(({ attributes }) => attributes.name).join('\n'));
});

test('names neither steer a terminal nor command a CI runner', async () => {
  const rig = await drifted();
  const commands = [
    ['plan'],
    ['plan', '--format', 'json'],
    ['drift'],
    ['get', 'policies'],
    ['import', scratchFolder()],
    ['apply', '--auto-approve', '--verbose'],
  ];
  for (const args of commands) {
    const { stdout, stderr } = await rig.cli(args);
    expect(stdout + stderr).toContain('東京');
    expect(stdout + stderr, args.join(' ')).not.toMatch(/[^\P{Cc}\n]|\u202e|^\s*::|##\[/mu);
  }
});

test('under GitHub Actions, each error is one annotation at its place in the repository', async () => {
  const rig = await startRig();
  rig.declare(NAMES.map((name) => manifest('ReservationPolicy', name, { [name]: 1 })));
  const { stderr } = await rig.cli(['validate'], { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: join(rig.dir, '..') });
  const annotations = stderr.split('\n').filter((line) => /^\s*::/.test(line));
  expect(annotations).toEqual(
    NAMES.map(() => expect.stringMatching(/^::error file=project-\w+\/main\.yaml,line=\d+,col=\d+,title=[^:,]+::/)),
  );
});
