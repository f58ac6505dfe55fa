import { describe, expect, test } from 'vitest';
import { findings, typed } from '../support/project.js';

const policies = (metadata = '') => `apiVersion: vraform/v1
kind: ReservationPolicy
metadata:
  name: team-\${each.team.name}
  forEach: { team: "\${var.teams}" }
${metadata}
spec: { description: "\${each.team.group} \${var.dns1}" }
`;
const USUAL = '{ name: web, group: Web }';
const OTHER = '[{ name: shop, group: Shop }]';

describe('a variable that nothing reads', () => {
  const inProd = (text, options = {}) =>
    findings(
      {
        'vraform.yaml': `vars: { teams: [${USUAL}], dns1: a, keep: [] }\nprotect: \${var.keep}\nenvironments: { prod: { varFiles: [prod.yaml] } }`,
        'prod.yaml': text,
        'main.yaml': policies(),
      },
      options,
    );

  test.each([
    [`taems: ${OTHER}`, 'taems', 'teams'],
    [`Teams: ${OTHER}`, 'Teams', 'teams'],
    [`team: ${OTHER}`, 'team', 'teams'],
    [`prodTeams: ${OTHER}`, 'prodTeams', 'teams'],
    [`vars: { teams: ${OTHER} }`, 'vars', 'teams'],
    ['kepe: [Reservation/web]', 'kepe', 'keep'],
    ['dns_1: b', 'dns_1', 'dns1'],
  ])('is a doubt in `%s`', async (text, typed, meant) => {
    expect(await inProd(text)).toEqual([
      expect.stringMatching(`^warning prod.yaml:1:1 Nothing reads the variable "${typed}".*"${meant}".*vraform.yaml`),
    ]);
  });

  test.each([
    ['it is like no other', 'owner: bob'],
    ['it differs in a number', 'dns2: b'],
    ['the file also sets the one that is read', `teams: ${OTHER}\nold_teams: []`],
    ['it has the value that is in force', `taems: [${USUAL}]`],
  ])('is no doubt when %s', async (_, text) => {
    expect(await inProd(text)).toEqual([]);
  });

  test('is a doubt in --var too', async () => {
    expect(String(await inProd('owner: bob', { vars: { dsn1: 'b' } }))).toContain('Nothing reads --var "dsn1"');
  });
});

const withTeams = (entries, metadata, before = '') =>
  findings({
    'vraform.yaml': 'varFiles: [teams.yaml]\nvars: { dns1: a }\nenvironments: { dev: {}, prod: {} }',
    'teams.yaml': `${before}teams:\n${entries.map((entry) => `  - ${entry}\n`).join('')}`,
    'main.yaml': policies(metadata),
    'base.yaml': typed('ReservationPolicy', 'base'),
    'more.yaml': policies(metadata).replace('team-', 'more-'),
  });

describe('a key that nothing reads', () => {
  test('is a doubt where a similar one is copied', async () => {
    expect(await withTeams([`&usual ${USUAL}`, '{ <<: *usual, name: data, gruop: Data }'])).toEqual([
      expect.stringMatching(/^warning teams.yaml:3:\d+ Nothing reads the key "gruop" of team "data".*Name it group/),
    ]);
  });

  test('is no doubt where the entry has both', async () => {
    expect(await withTeams([`&usual ${USUAL}`, '{ <<: *usual, name: data, group: Data, groups: x }'])).toEqual([]);
  });
});

describe('a key that removes a team', () => {
  const ABSENT = '  absent: ${each.team.gone}';
  const LIMITED = '  environments: ${each.team.only}';
  const DATA = '{ <<: *usual, name: data }';

  test('is named once where others inherit it', async () => {
    const entries = ['&usual { name: web, group: Web, gone: yes }', DATA, '{ <<: *usual, name: ml, gone: null }'];
    expect(await withTeams(entries, ABSENT)).toEqual([
      expect.stringMatching(
        /^warning teams.yaml:2:\d+ The key gone is inherited through << by team "data" \(teams.yaml:3\), so.*`gone: null`/,
      ),
    ]);
  });

  test('also if it only limits the environments', async () => {
    expect(await withTeams(['&usual { name: web, group: Web, only: [dev] }', DATA], LIMITED)).toEqual([
      expect.stringContaining('The key only is inherited'),
    ]);
  });

  test.each([
    ['an item of a list', 'only: dev', '  environments: ["${each.team.only}"]', 'only: prod', 'its own only'],
    [
      'a nested key',
      'life: { gone: true }',
      '  absent: ${each.team.life.gone}',
      'life: { gone: null }',
      '`life: { gone: null }`',
    ],
  ])('also as %s, and the hint ends the warning', async (_, given, metadata, cure, hint) => {
    const usual = `&usual { name: web, group: Web, ${given} }`;
    expect(await withTeams([usual, DATA], metadata)).toEqual([expect.stringContaining(`write ${hint}`)]);
    expect(await withTeams([usual, `{ <<: *usual, name: data, ${cure} }`], metadata)).toEqual([]);
  });

  test('is no concern in an entry of its own, nor are limits in shared defaults', async () => {
    const entries = ['&usual { name: web, group: Web, gone: false }', DATA, '{ <<: *usual, name: ml, gone: true }'];
    expect(await withTeams(entries, ABSENT)).toEqual([]);
    expect(await withTeams([DATA], LIMITED, 'defaults: &usual { group: Web, only: [dev] }\n')).toEqual([]);
  });
});

test.each([
  ['a playbook that runs vraform', 'play.yml', '- command: /opt/vraform/bin/vraform plan\n- k8s: { kind: Pod }', []],
  [
    'the file that the shell has opened for the output',
    'plan.json',
    '',
    [expect.stringContaining('output of this run')],
  ],
  ['an output file that is hidden, as the hint says', '.plan.json', '', []],
])('%s is not taken for a broken manifest', async (_, file, text, expected) => {
  expect(await findings({ 'base.yaml': typed('ReservationPolicy', 'base'), [file]: text })).toEqual(expected);
});
