import { expect, test } from 'vitest';
import { pull } from '../../src/actions/pull.js';
import { render } from '../../src/actions/render.js';
import { filesBelow } from '../support/files.js';
import { findings, projectOf } from '../support/project.js';
import { entry, PATHS } from '../support/raw.js';
import { manifest, refusal, startRig, vsphere } from '../support/rig.js';
import { byCluster, teamsProject } from './teams-project.js';

function project(table, spec = {}, file = 'teams.csv') {
  const forEach = { team: '${var.teams}' };
  const fields = vsphere({ memoryMB: '${each.team.mb}', ...spec });
  const reservations = manifest('Reservation', '${each.team.name}', fields, { forEach });
  return { 'vraform.yaml': `varFiles: [${file}]`, [file]: table, 'a.json': JSON.stringify(reservations) };
}

const rendered = async (...args) => (await render({ dir: projectOf(project(...args)) })).manifests;

test.each([
  ['commas', 'name,mb\n"Zürich, Süd",4096\n007,2048\n'],
  ['semicolons, a byte order mark and CRLF', '\uFEFFname;mb\r\nZürich, Süd;4096\r\n007;2048'],
  ['tabs in UTF-16', Buffer.from('\uFEFFname\tmb\r\n"Zürich, Süd"\t4096\r\n007\t2048\r\n', 'utf16le'), 'teams.tsv'],
  ['a line that names the separator', 'sep=;\nname;mb;a,b\nZürich, Süd;4096;\n007;2048;,\n'],
  ['a title, empty rows and empty columns', ';Teams, 2031;;\n;;;\n;name;mb;\n;Zürich, Süd;4096;\n;;;\n;007;2048;\n\n'],
  ["PowerShell's first line", '#TYPE System.Object\n"name","mb"\n"Zürich, Süd","4096"\n"007","2048"\n'],
  ['spaces around cells', 'name , mb\n "Zu\u0308rich, Süd " , 4096\n007\u00a0,2048\n'],
  ['formatted numbers', 'name;mb\nZürich, Süd;4\u202f096\n007;2048,00\n'],
])('a table with %s gives the same objects', async (_form, table, file = 'teams.csv') => {
  const manifests = await rendered(table, {}, file);
  expect(manifests.map(({ metadata, spec }) => [metadata.name, spec.memoryMB])).toEqual([
    ['Zürich, Süd', 4096],
    ['007', 2048],
  ]);
});

test('a cell is read as its field requires, and an empty one leaves the field out', async () => {
  const spec = { enabled: '${each.team.on}', policy: '${each.team.policy}', alerts: { recipients: '${each.team.to}' } };
  const table = 'name;mb;on;policy;to\na;1.048.576;FALSCH;;"a@example.com; b@example.com\nc@example.com"\n';
  const [{ spec: read }] = await rendered(table, spec);
  expect(read).toMatchObject({ memoryMB: 1_048_576, enabled: false });
  expect(read.alerts.recipients).toEqual(['a@example.com', 'b@example.com', 'c@example.com']);
  expect(read).not.toHaveProperty('policy');
});

test.each([
  ['', /teams.csv:1:1 This data file is empty/],
  ['name;mb\nweb;16.000\ndata;1\n', /whole number, not "16.000".\nFor team "web" \(teams.csv:2\)/],
  ['name,mb\nweb,"65,536"\ndata,1\n', /whole number, not "65,536"/],
  ['name,mb\n"two\nlines",1\nweb', /teams.csv:4:1 This row has 1 cell, and the header in line 1 has 2/],
  ['name,mb\nweb,65,536\n', /teams.csv:2:1 Cell 3 of this row has no column name/],
  ['Teams\nname,mb\n', /teams.csv:2:1 Cell 2 .* If line 1 is a title/],
  ['name,mb\na,1\n"web,1\n', /teams.csv:3:1 A quote in this row is never closed/],
  ['name,mb,name\na,1,b\n', /Two columns are called "name"/],
  ['name,mb\na,1\nname,mb\n', /teams.csv:3:1 This row repeats the header/],
  ['name,mb\na,1\nTotal,1\n', /The last row, "Total", looks like a sum/],
  ['name,mb\n#REF!,1\n', /The column "name" holds #REF!/],
  ['name;mb,x\na;1,5\n', /Both "," and ";" could separate/],
  [Buffer.from('name,mb\nZürich,1\n', 'latin1'), /Line 2 is not UTF-8.*"CSV UTF-8"/],
])('the table %j is one error', async (table, expected) => {
  expect(await findings(project(table))).toEqual([expect.stringMatching(expected)]);
});

test('an empty cell that several required fields read is one error, at its row', async () => {
  const files = project('name,mb\nweb,1\n,2\n', { businessGroup: 'team-${each.team.name}' });
  expect(await findings(files)).toEqual([
    expect.stringMatching(/teams.csv:3:1 "name" is empty in team #2 .*Fill in the cell/),
  ]);
});

test('a table whose file has another name than its variable is pointed out', async () => {
  expect(await findings(project('name,mb\nweb,1\n', {}, 'Teams.csv'))).toEqual([
    expect.stringContaining('named after its file, so rename "Teams.csv"'),
  ]);
});

test('pull names the cell and leaves the file alone, and a table of no rows deletes nothing', async () => {
  const rig = await startRig();
  const header = 'name,note,group,memoryMB,policy\n';
  rig.write(
    teamsProject({
      'vraform.yaml': 'varFiles: [teams.csv]\nowns: [Reservation/*-Cluster-?]',
      'teams.csv': `${header}web,"two\nlines",Development,4096,gold\ndata,,Development,4096,\n`,
    }),
  );
  await rig.converge();
  for (const name of byCluster('data')) {
    await rig.raw.edit(PATHS.Reservation, name, (live) => {
      entry(entry(live, 'reservationMemory'), 'memoryReservedSizeMb').value = 8192;
    });
  }
  const before = filesBelow(rig.dir);
  const { pulled, skipped } = await pull(rig.options());
  expect([pulled, filesBelow(rig.dir)]).toEqual([[], before]);
  expect(skipped[0].message).toMatch(/live value is 8192, .* teams.csv, row 3, column "memoryMB"/);
  rig.write({ 'teams.csv': header });
  expect(await refusal(rig.plan())).toMatch(/list "team" is empty at teams.csv:1/);
});
