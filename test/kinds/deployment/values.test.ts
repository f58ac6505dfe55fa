import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkInputs, mergeInputs } from '../../../src/kinds/deployment/inputs.js';
import { leaseText, leaseTime, meetsLease } from '../../../src/kinds/deployment/lease.js';
import { compareInputs, requestedInputs } from '../../../src/kinds/deployment/requested.js';
import { mark, readMarker } from '../../../src/vra/marker.js';

describe('the marker', () => {
  test('gives back any name and description', () => {
    const text = (minLength) =>
      fc.string({ unit: fc.constantFrom(']', '[', '\\', ' ', 'a', '[vraform:', 'é'), minLength });
    fc.assert(
      fc.property(text(1), text(0), (name, description) => {
        expect(readMarker(mark(name, description))).toEqual({ name, description: description.trim() });
      }),
      { seed: 5 },
    );
  });

  test('counts only at the start', () => {
    expect(readMarker('[vraform:web-1] Shop')).toEqual({ name: 'web-1', description: 'Shop' });
    expect(readMarker('Shop [vraform:web-1]')).toBeUndefined();
    expect(readMarker('Shop\n[vraform:web-1]')).toBeUndefined();
    expect(readMarker('made by vraform: web-1')).toBeUndefined();
  });
});

describe('a lease end', () => {
  test('as a date is the end of that day, and matches all of it', () => {
    expect(leaseTime('2031-06-30')).toBe(Date.UTC(2031, 5, 30, 23, 59));
    expect(meetsLease('2031-06-30', '2031-06-30T00:00:01.000Z')).toBe(true);
    expect(meetsLease('2031-06-30', '2031-07-01T00:00:01.000Z')).toBe(false);
    expect(leaseText('2031-06-30T23:59:00.000Z')).toBe('2031-06-30');
  });

  test('as a time matches in any zone, within a minute', () => {
    expect(meetsLease('2031-06-30T12:00+02:00', '2031-06-30T10:00:03.377Z')).toBe(true);
    expect(meetsLease('2031-06-30T12:00+02:00', '2031-06-30T12:00:00.000Z')).toBe(false);
  });

  test.each(['2031-02-30', '2031-13-01', '2031-01-01T25:00Z'])('%s is no time', (text) => {
    expect(leaseTime(text)).toBeNaN();
  });
});

describe('inputs', () => {
  const disk = (data) => ({ classId: 'Disk', data });
  const template = {
    _leaseDays: null,
    'web.1': { classId: 'Component', data: { cpu: 1, memory: 512, disks: [disk({ id: 7, capacity: 8 })] } },
  };

  test('are laid over the template, and a further disk does not copy the first', () => {
    expect(mergeInputs(template, { 'web.1': { cpu: 2, disks: [{ capacity: 9 }, { capacity: 50 }] } })).toEqual({
      _leaseDays: null,
      'web.1': {
        classId: 'Component',
        data: { cpu: 2, memory: 512, disks: [disk({ id: 7, capacity: 9 }), disk({ capacity: 50 })] },
      },
    });
  });

  test('must have a place and a type in it', () => {
    const inputs = { _leaseDays: 3, constructor: 1, 'web.1': { cpu: 'two', memroy: 1, disks: [{ size: 1 }] } };
    expect(checkInputs(template, inputs, ['inputs'], 'extraInputs').map(({ path }) => path?.join('/'))).toEqual([
      'inputs/constructor',
      'inputs/web.1/cpu',
      'inputs/web.1/memroy',
      'inputs/web.1/disks/0/size',
    ]);
  });

  test('that the server keeps secret make no difference and are never taken from it', () => {
    const entries = [
      { key: 'licence', value: { type: 'secureString', value: 'ciphertext' } },
      { key: 'cpu', value: { type: 'string', value: '2' } },
      { key: 'memory', value: { type: 'integer', value: 512 } },
    ];
    const requested = requestedInputs({
      entries: [{ key: 'provider-web', value: { type: 'complex', values: { entries } } }],
    });
    expect(compareInputs(requested, { web: { licence: 'mine', cpu: 2, memory: 1024 } }, 'inputs')).toEqual({
      inputs: { web: { licence: 'mine', cpu: 2, memory: 512 } },
      unseen: ['the inputs web.licence, which the appliance keeps secret'],
    });
    expect(JSON.stringify([requested, compareInputs(requested, { web: 'flat' }, 'inputs')])).not.toContain(
      'ciphertext',
    );
  });
});
