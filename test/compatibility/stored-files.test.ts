// What users stored must open in every later release. So the files in these folders are never edited or made anew.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { liveDeployment } from '../support/catalog.js';
import { REPO } from '../support/cli.js';
import { entry, PATHS } from '../support/raw.js';
import { startRig } from '../support/rig.js';

test('format 1: the saved plan runs, and leaves nothing for its project to plan', async () => {
  const dir = join(REPO, 'test/compatibility/format-1');
  const rig = await startRig({ requestDurationMs: 1 });
  rig.write({
    'saved.plan': readFileSync(join(dir, 'saved.plan'), 'utf8').replace('http://127.0.0.1:18080', rig.sandbox.url),
  });
  expect(await rig.cli(['apply', 'saved.plan'], { SECRET: 'secret-value' })).toMatchObject({ code: 0 });
  expect(entry(await rig.raw.named(PATHS.Reservation, 'web'), 'machineQuota').value).toBe(5);
  expect((await liveDeployment(rig, 'app')).power).toEqual(['Off']);
  expect(await rig.plan({ dir, environment: 'prod' })).toMatchObject({ steps: [], summary: { unchanged: 9 } });
});
