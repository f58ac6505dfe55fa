import { GONE, refused, runs, table, warns } from '../rule-table.js';

const UNDO = { undo: { appliedEnvironments: [] } };

const USED = { 'Policy/gold': {}, 'Pool/web': { policy: 'gold' } };
table('an object in use', { live: USED, declared: { 'Policy/gold': GONE } }, [
  ['stays while a stranger uses it', {}, refused(/cannot be deleted while Pool.web still uses it/)],
  ['is kept by dropping `absent`', {}, refused(/stop marking this object `absent`/)],
  ['is kept from `owns` by a manifest', { declared: {}, owns: ['Policy/*'] }, refused(/keep this object declared/)],
  ['is kept from --destroy by --target', { declared: { 'Policy/gold': {} }, destroy: true }, refused(/with --target/)],
  ['is kept from an undo by --target', UNDO, refused(/with --target/)],
  [
    'stays while another tenant uses it',
    { live: { ...USED, 'Pool/web': { policy: 'gold', foreign: true } } },
    refused(/Pool.web \(outside this project\)/),
  ],
  [
    'stays while an update keeps the use',
    { declared: { 'Policy/gold': GONE, 'Pool/web': { policy: 'gold', size: 1 } } },
    refused(/Pool.web still uses it/),
  ],
  [
    'goes after its user has let go',
    { declared: { 'Policy/gold': GONE, 'Pool/web': {} } },
    runs(['update Pool/web', 'delete Policy/gold']),
  ],
  ['goes after its user', { owns: ['Pool/*'] }, runs(['delete Pool/web', 'delete Policy/gold'])],
  ['is not replaced', { declared: { 'Policy/gold': { type: 'new' } } }, refused(/cannot be replaced while Pool.web/)],
  [
    'is replaced before a new user comes',
    { live: { 'Policy/gold': {} }, declared: { ...USED, 'Policy/gold': { type: 'new' } } },
    runs(['replace Policy/gold', 'create Pool/web']),
  ],
  [
    'gets no new user while it goes',
    { live: { 'Policy/gold': {} }, declared: { ...USED, 'Policy/gold': GONE } },
    refused(/references Policy.gold, which this plan deletes/),
  ],
  [
    'goes with a warning if a user cannot be read',
    { live: { ...USED, 'Pool/web': { unreadable: 'it is damaged' } } },
    warns(['delete Policy/gold'], /not known whether Pool.web uses it: it is damaged/),
  ],
  [
    'is destroyed by --target after its declared user was',
    { live: { 'Policy/gold': {} }, declared: USED, destroy: true, targets: ['Policy/gold'] },
    runs(['delete Policy/gold']),
  ],
]);

const INSIDE = { 'Pool/web': { site: 'east' } };
const holding = (spec) => ({ live: { 'Site/east': spec } });
const taking = (...takesAway) => runs(['delete Site/east'], { takesAway });
table('a container', { live: { 'Site/east': {}, ...INSIDE }, declared: { 'Site/east': GONE } }, [
  [
    'keeps what is declared in it',
    { declared: { 'Site/east': GONE, ...INSIDE } },
    refused(/Pool.web would be deleted along with it, and is still declared/),
  ],
  [
    'keeps what is declared in it outside --target',
    { declared: { 'Site/east': GONE, ...INSIDE }, targets: ['Site/*'] },
    refused(/still declared/),
  ],
  ['keeps what is protected in it', { protect: ['Pool/w*'] }, refused(/protected Pool.web would be deleted along/)],
  [
    'keeps what another environment declares in it',
    { ...holding({}), others: { prod: { declared: INSIDE } } },
    refused(/Pool.web of the environment prod would be deleted along/),
  ],
  [
    'goes after contents that are deleted themselves',
    { live: { 'Site/east': { holds: 'web' }, ...INSIDE }, owns: ['Pool/*'] },
    runs(['delete Pool/web', 'delete Site/east']),
  ],
  ['names the contents that its kind sees', holding({ holds: 'db' }), taking('Pool/db')],
  ['names the contents that the graph sees', {}, taking('Pool/web')],
  [
    'keeps those if they are protected, even with the flag',
    { ...holding({ holds: 'db' }), protect: ['Pool/*'], allowReplace: true },
    refused(/protected Pool.db/),
  ],
  [
    'keeps those if another environment protects them',
    { ...holding({ holds: 'db' }), others: { prod: { protect: ['Pool/db'] } } },
    refused(/protected Pool.db/),
  ],
  [
    'is not undone once it has been filled',
    { ...holding({ holds: 'db' }), ...UNDO },
    refused(/not empty.*Pool.db.*--allow-replace/),
  ],
  ['is undone then with the flag', { ...holding({ holds: 'db' }), ...UNDO, allowReplace: true }, taking('Pool/db')],
  ['names what cannot be seen', holding({ hides: 'Pool' }), taking('what it hides')],
  [
    'stays if that may be protected',
    { ...holding({ hides: 'Pool' }), protect: ['Pool/x*'] },
    refused(/not known whether "Pool.x\*".*--allow-replace/),
  ],
  [
    'goes if only other kinds are protected',
    { ...holding({ hides: 'Pool' }), protect: ['Policy/*'] },
    taking('what it hides'),
  ],
  ['stays if that may be machines', holding({ runs: 'Pool' }), refused(/not empty.*what it runs.*--allow-replace/)],
  ['goes then with the flag', { ...holding({ runs: 'Pool' }), allowReplace: true }, taking('what it runs')],
]);

const SUPPLIED = { 'Pool/web': { accounts: 'east' } };
table('a supplier', { live: { 'Site/east': {}, ...SUPPLIED }, declared: { 'Site/east': GONE } }, [
  [
    'stays for a declared user',
    { declared: { 'Site/east': GONE, ...SUPPLIED } },
    refused(/while Pool.web still uses it/),
  ],
  ['stays for a protected user', { protect: ['Pool/web'] }, refused(/while Pool.web still uses it/)],
  [
    "stays for another environment's user",
    { ...holding({}), others: { prod: { declared: SUPPLIED } } },
    refused(/Pool.web of the environment prod/),
  ],
  [
    'does not supply another tenant',
    { ...holding({}), others: { prod: { declared: SUPPLIED, tenant: 'other' } } },
    taking(),
  ],
  ['names any other user', {}, taking('what it supplies to Pool/web')],
  [
    'goes after its user has let go',
    { declared: { 'Site/east': GONE, 'Pool/web': {} } },
    runs(['update Pool/web', 'delete Site/east']),
  ],
  ['can be replaced', { declared: { 'Site/east': { type: 'new' }, ...SUPPLIED } }, runs(['replace Site/east'])],
]);

const FULL = { machines: 3, size: 10, used: 5 };
const edited = (spec, more = {}) => ({ declared: { 'Pool/web': { ...FULL, ...spec } }, ...more });
const SCALED_IN = runs(['update Pool/web'], { takesAway: ['machine 3', 'machine 2'] });
const FLAG = { allowReplace: true };
table('an update', { live: { 'Pool/web': FULL } }, [
  [
    'only shows what it takes away, protected or not',
    edited({ size: 6 }, { protect: ['Pool/*'], maxDeletes: 0 }),
    runs(['update Pool/web'], { takesAway: ['room'] }),
  ],
  ['is refused where its kind says so, even with the flag', edited({ size: 4 }, FLAG), refused(/would strand data/)],
  [
    'destroys a part only with the flag',
    edited({ machines: 1 }),
    refused(/destroys machine 3, machine 2.*--allow-replace/),
  ],
  ['does so with the flag', edited({ machines: 1 }, FLAG), SCALED_IN],
  [
    'destroys no part of a protected object',
    edited({ machines: 1 }, { ...FLAG, protect: ['Pool/web'] }),
    refused(/protected, but this plan would destroy machine 3/),
  ],
  ['counts each part for maxDeletes', edited({ machines: 1 }, { ...FLAG, maxDeletes: 1 }), refused(/--max-deletes 2/)],
  [
    'destroys no part in a doubt',
    edited({ machines: 1 }, { ...FLAG, doubts: [{ message: 'Hm.' }] }),
    refused(/Hm. Until that is settled/),
  ],
  [
    'destroys no part that another environment declares',
    edited({ machines: 1 }, { ...FLAG, others: { prod: edited({}) } }),
    refused(/environment prod is on the same appliance/),
  ],
  [
    'destroys no part in an undo without the flag',
    edited({ machines: 1 }, UNDO),
    refused(/undo would destroy machine 3/),
  ],
]);

table('machines', { live: { 'Pool/web': { machines: 1 } }, declared: { 'Pool/web': GONE } }, [
  ['go with a delete that was asked for', {}, runs(['delete Pool/web'], { takesAway: ['machine 1'] })],
  ['do not go in an undo', UNDO, refused(/undo would destroy machine 1.*--allow-replace/)],
  [
    'are not requested by an undo',
    { ...UNDO, live: {}, declared: { 'Pool/web': {} } },
    refused(/undo would request new machines/),
  ],
]);

const LOST_FILE = { doubts: [{ message: 'A file is empty.', onlySweeps: true }] };
table('a doubt', { live: { 'Policy/gold': {} } }, [
  [
    'about a manifest stops a sweep',
    { ...LOST_FILE, owns: ['Policy/*'] },
    refused(/will not delete or replace Policy.gold/),
  ],
  [
    'about a manifest does not stop a delete that is written down',
    { ...LOST_FILE, declared: { 'Policy/gold': GONE } },
    warns(['delete Policy/gold'], /A file is empty\. $/),
  ],
  [
    'about a manifest says what it will stop under `owns`',
    { ...LOST_FILE, owns: ['Policy/*'], declared: { 'Policy/gold': {} } },
    warns([], /will stop a plan that deletes an undeclared object/),
  ],
  [
    'about one kind stops a sweep of that kind',
    { doubts: [{ ...LOST_FILE.doubts[0], onlyKind: 'Policy' }], owns: ['Policy/*'] },
    refused(/Until that is settled/),
  ],
  [
    'about one kind stops no sweep of another',
    { doubts: [{ ...LOST_FILE.doubts[0], onlyKind: 'Pool' }], owns: ['Policy/*', 'Pool/*'] },
    warns(['delete Policy/gold'], /deletes an undeclared Pool/),
  ],
  [
    'about the rules stops that too',
    { doubts: [{ message: 'Hm.' }], declared: { 'Policy/gold': GONE } },
    refused(/Until that is settled/),
  ],
  [
    'of an environment elsewhere stops nothing',
    { owns: ['Policy/*'], others: { prod: { ...LOST_FILE, url: 'https://far.example.com' } } },
    runs(['delete Policy/gold']),
  ],
]);

const SHARED = { 'Policy/gold': {}, 'Pool/dev': { policy: 'gold' }, 'Pool/prod': { policy: 'gold' } };
const WAITS = warns(
  ['update Pool/dev'],
  /Policy.gold It is not deleted yet, because Pool.prod uses it until the environment prod is applied/,
);
const prodWith = (declared, more = {}) => ({ others: { prod: { declared, ...more } } });
table('what dev and prod share', { live: SHARED, declared: { 'Pool/dev': {} }, owns: ['Policy/*'] }, [
  ['waits for prod to drop its use', prodWith({ 'Pool/prod': {} }), WAITS],
  ['waits for prod to delete its user', prodWith({ 'Pool/prod': GONE }), WAITS],
  ['waits for prod to sweep its user', prodWith({}, { owns: ['Pool/prod*'] }), WAITS],
  ['waits if prod may be here', prodWith({ 'Pool/prod': {} }, { url: undefined }), WAITS],
  [
    'waits along with what it uses itself',
    { ...prodWith({ 'Pool/prod': {} }), live: { ...SHARED, 'Policy/gold': { parent: 'base' }, 'Policy/base': {} } },
    warns(['update Pool/dev'], /Policy.base It is not deleted yet, because Policy.gold/),
  ],
  [
    'is refused if prod keeps its use',
    prodWith({ 'Pool/prod': { policy: 'gold' } }),
    refused(/Pool.prod of the environment prod/),
  ],
  [
    'is refused if a stranger uses it too',
    { ...prodWith({ 'Pool/prod': {} }), live: { ...SHARED, 'Pool/x': { policy: 'gold' } } },
    refused(/Pool.x/),
  ],
  [
    'is refused if prod is elsewhere',
    prodWith({ 'Pool/prod': {} }, { url: 'https://far.example.com' }),
    refused(/Pool.prod still uses it/),
  ],
  [
    'is refused under --destroy',
    { ...prodWith({ 'Pool/prod': {} }), declared: { 'Policy/gold': {}, 'Pool/dev': {} }, destroy: true },
    refused(/Pool.prod still uses it/),
  ],
]);

const DOUBTFUL = warns(
  ['delete Policy/gold'],
  /not known whether the environment prod is on this appliance.*Policy.gold/,
);
table('an environment without a url', { live: { 'Policy/gold': {} }, declared: { 'Policy/gold': GONE } }, [
  ['is heard of if it declares the object', prodWith({ 'Policy/gold': {} }, { url: undefined }), DOUBTFUL],
  ['is heard of if it uses the object', prodWith({ 'Pool/prod': { policy: 'gold' } }, { url: undefined }), DOUBTFUL],
  ['is heard of if it protects the object', prodWith({}, { url: undefined, protect: ['Policy/g*'] }), DOUBTFUL],
  ['is not heard of otherwise', prodWith({ 'Pool/prod': {} }, { url: undefined }), runs(['delete Policy/gold'])],
]);

const below = (more) => ({ others: { '': { project: 'web', url: undefined, tenant: undefined, ...more } } });
const ITS_OWN = { declared: { 'Policy/gold': {} } };
table('a project in a folder below', { live: { 'Policy/gold': {} }, declared: { 'Policy/gold': GONE } }, [
  [
    'keeps what it declares from a sweep',
    { ...below(ITS_OWN), declared: {}, owns: ['Policy/*'] },
    warns([], /left alone: the project in web declares it/),
  ],
  [
    'keeps what it protects from a sweep',
    { ...below({ protect: ['Policy/*'] }), declared: {}, owns: ['Policy/*'] },
    refused(/protected by the project in web.*Narrow `owns`/),
  ],
  [
    'keeps what it declares and protects',
    below({ ...ITS_OWN, protect: ['Policy/*'] }),
    refused(/protected by the project in web/),
  ],
  [
    'is only heard of if it does one of the two',
    below({ protect: ['Policy/*'] }),
    warns(['delete Policy/gold'], /not known whether the project in web is on this appliance/),
  ],
]);
