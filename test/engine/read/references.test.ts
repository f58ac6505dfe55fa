import { expect, test } from 'vitest';
import { manifest, startRig, vsphere } from '../../support/rig.js';

test.each([
  ['the deployment', true, false],
  ['the reservation', false, true],
])(
  'a deployment waits for its reservation when %s names the business group by id',
  async (_, inDeployment, inReservation) => {
    const rig = await startRig();
    const groups = await rig.raw.list(`/identity/api/tenants/${rig.env.VRA_TENANT}/subtenants`);
    const { id } = groups.find(({ name }) => name === 'Development');
    const group = (byId) => (byId ? { id } : 'Development');
    rig.write({ 'content/composite-blueprint/Web.yaml': 'id: Web\nname: Web\nstatus: PUBLISHED\ncomponents: {}\n' });
    rig.declare(
      manifest('ContentPackage', 'web', { source: 'content' }),
      manifest('Reservation', 'web', vsphere({ businessGroup: group(inReservation) })),
      manifest('Deployment', 'web-1', { catalogItem: 'Web', businessGroup: group(inDeployment) }),
    );
    const { steps } = await rig.plan();
    expect(steps.find(({ kind }) => kind === 'Deployment').dependsOn).toContain('Reservation/web');
  },
);
