import { expect, test } from 'vitest';
import { reconcile } from '../../../src/kinds/content-package/compare/equivalence.js';
import { MACHINE } from '../../support/content.js';

const KEY = 'composite-blueprint/Web';
const bodyOf = (data) => ({ id: 'Web', components: { vm: { type: MACHINE, data } } });
const settle = (file, live, ignored = []) =>
  reconcile(KEY, bodyOf(file), bodyOf(live), { ignored, isBuiltIn: () => false });
const template = (id, label) => ({ source_machine: { fixed: { id, label } } });

test.each([
  [{ cpu: 2 }, { cpu: { default: 2, min: 2, max: 2 } }],
  [{ cpu: 2 }, { cpu: { fixed: 2, min: 2 } }],
  [{ cpu: { default: 2 } }, { cpu: 2 }],
  [{ _cluster: { default: 1 }, blueprint_type: 1 }, { _cluster: { default: 1, min: 1, max: 1 } }],
  [{ 'App.Port': 80 }, { 'App.Port': { default: '80', required: false, secured: false, visible: false } }],
  [{ 'App.Flag': {} }, { 'App.Flag': { required: false, visible: false } }],
  [{}, { action: { fixed: 'Create' }, machine_prefix: { fixed: { id: 'Use group default' } } }],
  [{ provisioning_workflow: { id: 'Wim' } }, { provisioning_workflow: { fixed: { id: 'Wim', label: 'Wim' } } }],
  [{ source_machine_name: 'centos' }, { source_machine_name: { fixed: 'centos' }, ...template('a', 'centos') }],
  [{ disks: [{ capacity: 8 }] }, { disks: [{ capacity: 8, userCreated: true, volumeId: 0 }], storage: { fixed: 8 } }],
  [{ nics: [{ network_profile: 'a' }] }, { nics: { fixed: [{ network_profile: 'a', id: 0, address: '' }] } }],
  [template('a', 'centos'), template('b', 'centos')],
  [{ reservation_policy: 'gold' }, { reservation_policy: { id: 'gold', label: 'gold' } }],
])('%j is the same as the live %j', (file, live) => {
  expect(settle(file, live).differing).toEqual([]);
});

test.each([
  [{ cpu: 2 }, { cpu: { default: 2, min: 2, max: 4 } }],
  [{ cpu: 2 }, { cpu: { default: 4, min: 4, max: 4 } }],
  [{ cpu: { default: 2 } }, { cpu: { fixed: 2 } }],
  [{ cpu: { fixed: 2 } }, { cpu: 2 }],
  [{ _cluster: 2 }, {}],
  [{ reservation_policy: 'gold' }, { reservation_policy: { id: 'silver', label: 'silver' } }],
  [{ 'App.Port': 80 }, { 'App.Port': { fixed: 80 } }],
  [{ 'App.Port': { default: 80, required: true } }, { 'App.Port': { default: 80, required: false } }],
  [{}, { 'App.Flag': { required: false, visible: false } }],
  [{ 'App.Flag': {} }, {}],
  [{}, { action: { fixed: 'FullClone' } }],
  [{}, template('a', 'centos')],
  [{ source_machine_name: 'centos' }, { source_machine_name: 'centos', ...template('a', 'rhel') }],
  [{ disks: [{ capacity: 8 }] }, { disks: [{ capacity: 8 }], storage: 9 }],
  [{ disks: [{ capacity: 8 }] }, { disks: [{ capacity: 8 }, { userCreated: true, volumeId: 1 }] }],
  [{ nics: [{ network_profile: 'a' }] }, { nics: [{ network_profile: 'a', assignment_type: 'DHCP' }] }],
  [template('a', 'centos'), template('a', 'rhel')],
  [{ machine_prefix: { id: 'dev-' } }, { machine_prefix: { id: 'prod-' } }],
])('%j differs from the live %j', (file, live) => {
  expect(settle(file, live).differing).not.toEqual([]);
});

test("ignored values and a template's id are kept for the next import", () => {
  const data = ['components', 'vm', 'data'];
  const file = { cpu: { max: 2 }, memory: 1, ...template('a', 'centos') };
  const { differing, kept } = settle(file, { cpu: { max: 8 }, memory: 2, ...template('b', 'centos') }, [
    [...data, 'cpu'],
  ]);
  expect(differing).toEqual([[...data, 'memory']]);
  expect(kept).toEqual([
    [[...data, 'cpu', 'max'], 8],
    [[...data, 'source_machine', 'fixed', 'id'], 'b'],
  ]);
});
