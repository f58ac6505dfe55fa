import { expect, test } from 'vitest';
import { validate } from '../../../src/index.js';
import { blueprint } from '../../support/content.js';
import { manifest, startRig } from '../../support/rig.js';

test('a Build Tools source is told which manifest each of its two other folders takes', async () => {
  const rig = await startRig();
  rig.write({
    'content/composite-blueprint/web.yaml': blueprint('web'),
    'content/custom-form/web.json': '{}',
    'content/workflow-subscription/dns.json': '{}',
  });
  rig.declare(manifest('ContentPackage', 'web', { source: 'content' }));
  expect((await validate({ dir: rig.dir })).diagnostics).toMatchObject([
    { severity: 'warning', hint: expect.stringContaining('CustomForm manifest named "web"') },
    { severity: 'warning', hint: expect.stringContaining('Subscription manifest named "dns"') },
  ]);
});
