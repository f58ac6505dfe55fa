import { GONE, refused, runs, table, warns } from '../rule-table.js';

const CHAIN = { 'Pool/web': { policy: 'a-child' }, 'Policy/a-child': { parent: 'z-parent' }, 'Policy/z-parent': {} };
table('the order of steps', { declared: CHAIN }, [
  [
    'puts a write after what it references',
    {},
    runs(['create Policy/z-parent', 'create Policy/a-child', 'create Pool/web']),
  ],
  [
    'puts a delete before what it references',
    { live: CHAIN, destroy: true },
    runs(['delete Pool/web', 'delete Policy/a-child', 'delete Policy/z-parent']),
  ],
  [
    'puts deletes last',
    { live: { 'Policy/old': { note: 'Old' } }, declared: { 'Policy/old': GONE, 'Pool/web': {} } },
    runs(['create Pool/web', 'delete Policy/old']),
  ],
]);

const RENAMED = { 'Policy/gold': { previousNames: ['tier-1'] } };
table('a name', { declared: RENAMED }, [
  [
    'changes without a step for the users of the object',
    {
      live: { 'Policy/tier-1': {}, 'Pool/web': { policy: 'tier-1' } },
      declared: { ...RENAMED, 'Pool/web': { policy: 'gold' } },
    },
    runs(['update Policy/gold']),
  ],
  [
    'stays when the old and the new name are both live',
    { live: { 'Policy/tier-1': {}, 'Policy/gold': {} } },
    warns([], /nothing is renamed/),
  ],
  [
    'that differs from a live name only in case is a warning',
    { live: { 'Policy/Gold': {} }, declared: { 'Policy/gold': {} } },
    warns(['create Policy/gold'], /beside the live "Gold"/),
  ],
  [
    'that no object has is refused, with the nearest valid name',
    { declared: { 'Policy/gold': {}, 'Pool/web': { policy: 'glod' } } },
    refused(/Policy "glod".*"gold"/),
  ],
]);

table('--target', { declared: { ...CHAIN, 'Policy/unused': {} }, targets: ['Pool/w*'] }, [
  [
    'brings along what must be created for it',
    {},
    runs(['create Policy/z-parent', 'create Policy/a-child', 'create Pool/web']),
  ],
  [
    'does not update what it references',
    { live: { 'Policy/a-child': { note: 'Edited' }, 'Policy/z-parent': {} } },
    runs(['create Pool/web']),
  ],
  [
    'narrows what `owns` deletes',
    { live: { ...CHAIN, 'Pool/worn': {}, 'Pool/db': {} }, owns: ['Pool/*'] },
    runs(['delete Pool/worn']),
  ],
]);
