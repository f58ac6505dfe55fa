import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { validate } from '../../src/index.js';
import { REPO } from '../support/cli.js';
import { startRig } from '../support/rig.js';

const manual = readdirSync(join(REPO, 'docs'), { withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map(({ name }) => `docs/${name}`);
const pages = ['README.md', ...manual].map((file) => ({ file, text: readFileSync(join(REPO, file), 'utf8') }));
const blocks = pages.flatMap(({ file, text }) =>
  [...text.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, yaml], index) => ({
    title: `${file}, block ${index + 1}`,
    text,
    yaml,
  })),
);
const isManifest = ({ yaml }) => /^apiVersion:/m.test(yaml);
const isProjectFile = ({ yaml }) => /^(owns|environments|vars|manifests|protect):/m.test(yaml);

describe('what the docs show is valid', () => {
  test('there is something to check', () => {
    expect(blocks.filter(isManifest).length).toBeGreaterThan(8);
  });

  test.each(blocks.filter(isManifest))('$title', async ({ text, yaml }) => {
    const rig = await startRig();
    // A manifest may use the variables and environments of the project file on its page.
    const project = blocks.find((block) => block.text === text && isProjectFile(block))?.yaml ?? '# No settings.';
    const sources = [...yaml.matchAll(/^ +source: (\S+)/gm)].map(([, source]) =>
      source.endsWith('.json')
        ? [join('manifests', source), '{ "layout": {} }']
        : [join('manifests', source, 'property-group/Sample.yaml'), 'id: Sample\n'],
    );
    const data = blocks.find((block) => block.text === text && block.yaml.startsWith('# teams.yaml'))?.yaml;
    if (data) rig.write({ 'teams.yaml': data });
    rig.write({ 'vraform.yaml': project, 'manifests/shown.yaml': yaml, ...Object.fromEntries(sources) });
    const { diagnostics, objects } = await validate({ dir: rig.dir });
    expect(diagnostics).toEqual([]);
    expect(objects).toBe(/forEach:.*here, four/.test(yaml) ? 4 : yaml.match(/^apiVersion:/gm).length);
  });
});

test("the README's manifest gives the README's plans", async () => {
  const rig = await startRig();
  const [, yaml] = /^```yaml\n(.*?)^```/ms.exec(pages[0].text);
  const [created, halved] = [...pages[0].text.matchAll(/^\$ vraform plan\n(.*?)^```/gms)].map(([, shown]) =>
    shown.replace('http://127.0.0.1:18080', rig.env.VRA_URL),
  );
  rig.write({ 'web-prod.yaml': yaml });
  expect(await rig.cli(['plan'])).toEqual({ code: 0, stdout: created, stderr: '' });
  await rig.converge();
  rig.write({ 'web-prod.yaml': yaml.replace('65536', '32768') });
  expect(await rig.cli(['plan'])).toEqual({ code: 0, stdout: halved, stderr: '' });
});

test.each(pages)('the links in $file lead somewhere', ({ file, text }) => {
  const targets = [...text.matchAll(/\]\(([^)#:]+)(#[^)]*)?\)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(REPO, dirname(file), target)))).toEqual([]);
});

test.each(pages)('the headings that $file links to exist', ({ file, text }) => {
  const anchorsOf = (page) =>
    [...readFileSync(join(REPO, page), 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const lost = [...text.matchAll(/\]\(([^)#:]*)#([^)]*)\)/g)].filter(
    ([, page, anchor]) => !anchorsOf(page ? join(dirname(file), page) : file).includes(anchor),
  );
  expect(lost.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  expect(manual.filter((file) => !pages[0].text.includes(`(${file})`))).toEqual([]);
});
