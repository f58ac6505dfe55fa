import { expect } from 'vitest';
import { blank, consoleEdit, names, oneOf, some, stage, text } from '../support/fixture-parts.js';
import { manifest } from '../support/rig.js';
import { SERVICES } from './catalog/console.js';
import { addIcon, liveIcon, png } from './catalog/icons.js';

const service = (name, spec = {}, metadata = {}) => manifest('Service', name, spec, metadata);
const showsIcon = (label) => async (live, rig) => expect(await liveIcon(rig, live)).toEqual(png(label));
const contact = oneOf('alice@example.com', 'cloud-ops@example.com');

export default {
  kind: 'Service',
  path: SERVICES,
  isRemoved: ({ status }) => status === 'DELETED',

  contract: [
    {
      title: 'a service',
      prepare: (rig) => rig.write({ 'one.png': png('one'), 'two.png': png('two') }),
      spec: { description: 'First', owner: 'Alice@Example.com', icon: 'one.png' },
      async created(live, rig) {
        expect(live).toMatchObject({ description: 'First', status: 'ACTIVE', owner: { ref: 'alice@example.com' } });
        await showsIcon('one')(live, rig);
      },
      stages: [
        stage({ status: 'inactive' }, { status: 'RETIRED', description: 'First' }),
        stage({ supportTeam: 'cloud-ops@example.com' }, { supportTeam: { ref: 'cloud-ops@example.com' } }),
        { title: 'icon', set: { icon: 'two.png' }, check: showsIcon('two') },
        stage({ owner: undefined, description: undefined }, { owner: null, description: blank }),
        { title: 'no icon leaves it', set: { icon: undefined, status: undefined }, check: showsIcon('two') },
      ],
    },
  ],

  unmanaged: [service('their-service')],
  chaos({ phase, maybe, next, write }) {
    write({ 'service.png': png(String(next())) });
    const spec = { description: `Text ${next()}`, icon: 'service.png' };
    return [
      phase === 0 ? service('own-servers', spec) : service('own-linux', spec, { previousNames: ['own-servers'] }),
      maybe(service(`own-service-${next() % 2}`, { owner: 'alice@example.com' })),
    ];
  },

  adopt({ draw, write }) {
    write({ 'service.png': png('service') });
    const anySpec = some({ description: text, owner: contact, supportTeam: contact });
    const [first, ...others] = draw(names(3));
    return [
      service(first, { ...draw(anySpec), icon: 'service.png' }),
      ...others.map((name) => service(name, { ...draw(anySpec), status: draw(oneOf('active', 'inactive')) })),
    ];
  },
  consoleEdits: [
    consoleEdit(SERVICES, 'description', (live) => Object.assign(live, { description: 'Edited: # "here"' })),
    async (rig, manifests) => {
      const iconId = await addIcon(rig, png('edited'));
      return consoleEdit(SERVICES, 'icon', (live) => Object.assign(live, { iconId }))(rig, manifests);
    },
  ],
};
