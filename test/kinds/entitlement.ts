import { expect } from 'vitest';
import { blank, consoleEdit, LATER, names, oneOf, some, stage, text } from '../support/fixture-parts.js';
import { manifest } from '../support/rig.js';
import { addMembers, DESTROY, ENTITLEMENTS, POLICIES } from './catalog/console.js';

const POWER_ON = 'Infrastructure.Machine.Action.PowerOn';
const entitlement = (name, spec, metadata = {}) => manifest('Entitlement', name, spec, metadata);
const members = { users: ['alice@example.com', 'bob@example.com'] };
const isRemoved = (row) => row.status === 'INACTIVE' && row.description === '[vraform deleted]';

export default {
  kind: 'Entitlement',
  path: ENTITLEMENTS,
  isRemoved,

  contract: [
    {
      title: 'an entitlement',
      prepare: (rig) => addMembers(rig, ['alice', 'bob', 'cloud-ops']),
      beside: [
        manifest('Service', 'Linux'),
        manifest('CatalogItem', 'centos', { service: 'Linux' }),
        manifest('ApprovalPolicy', 'leads', { preApproval: [{ name: 'Leads', approvers: ['bob@example.com'] }] }),
      ],
      spec: {
        businessGroup: 'Development',
        status: 'draft',
        description: 'First',
        principals: ['Alice@Example.com'],
        actions: [{ name: DESTROY }],
      },
      created: (live) =>
        expect(live).toMatchObject({
          status: 'DRAFT',
          description: 'First',
          localScopeForActions: true,
          organization: { subtenantLabel: 'Development' },
          principals: [{ ref: 'alice@example.com', type: 'USER' }],
          entitledResourceOperations: [{ externalId: DESTROY, approvalPolicyId: null }],
        }),
      stages: [
        stage({ status: undefined, description: undefined }, { status: 'ACTIVE', description: blank }),
        stage({ principals: ['cloud-ops@example.com'] }, { principals: [{ ref: 'cloud-ops@example.com' }] }),
        stage({ services: [{ name: 'Linux' }] }, { entitledServices: [{ serviceRef: { label: 'Linux' } }] }),
        {
          title: 'an item and an action under a policy',
          set: {
            catalogItems: [{ name: 'centos', approvalPolicy: 'leads' }],
            actions: [{ name: POWER_ON }, { name: DESTROY, approvalPolicy: 'leads' }],
          },
          async check(live, { raw }) {
            const { id } = await raw.named(POLICIES, 'leads');
            expect(live).toMatchObject({
              entitledCatalogItems: [{ catalogItemRef: { label: 'centos' }, approvalPolicyId: id }],
              entitledResourceOperations: [{ approvalPolicyId: id }, { externalId: POWER_ON, approvalPolicyId: null }],
            });
          },
        },
        stage({ catalogItems: [{ name: 'centos', hidden: true }] }, { entitledCatalogItems: [{ hidden: true }] }),
        stage({ catalogItems: [{ name: 'centos', hidden: false }] }, { entitledCatalogItems: [{ hidden: false }] }),
        stage({ expires: '2099-06-30' }, { expiryDate: '2099-06-30T23:59:00.000Z' }),
        stage({ expires: 'never' }, { expiryDate: null }),
        stage({ actionsOnlyForTheseItems: false }, { localScopeForActions: false }),
        stage({ principals: undefined, allUsers: true }, { allUsers: true, principals: [] }, LATER),
        stage({ principals: ['bob@example.com'], allUsers: undefined }, { allUsers: blank, principals: [{}] }, LATER),
        stage({ status: 'inactive', services: undefined }, { status: 'INACTIVE', entitledServices: [] }),
        stage({ status: 'active' }, { status: 'ACTIVE' }),
      ],
    },
  ],

  unmanaged: [
    entitlement('their-entitlement', {
      businessGroup: 'their-group',
      principals: ['alice@example.com'],
      actions: [{ name: POWER_ON, approvalPolicy: 'their-approval' }],
    }),
  ],
  chaos: ({ maybe, pick, phase, namesOf }) => [
    entitlement(
      phase === 0 ? 'own-access' : 'own-renamed',
      {
        businessGroup: 'their-group',
        principals: ['alice@example.com'],
        actions: [{ name: pick(DESTROY, POWER_ON), approvalPolicy: 'own-approval' }],
        catalogItems: namesOf('CatalogItem').map((name) => ({ name, approvalPolicy: 'own-approval' })),
      },
      phase === 0 ? {} : { previousNames: ['own-access'] },
    ),
    maybe(entitlement('own-unused', { businessGroup: 'Finance', status: 'inactive' })),
  ],

  adopt({ draw, namesOf }) {
    const [approvalPolicy] = namesOf('ApprovalPolicy');
    const anySpec = some({
      description: text,
      status: oneOf('draft', 'inactive'),
      catalogItems: oneOf(namesOf('CatalogItem').map((name) => ({ name, approvalPolicy }))),
      actions: oneOf([{ name: DESTROY }, { name: POWER_ON, approvalPolicy }]),
      actionsOnlyForTheseItems: oneOf(false),
      expires: oneOf('2099-06-30', '2099-06-30T12:00:00+02:00'),
    });
    const base = { businessGroup: 'Entitled: people', principals: ['alice@example.com'] };
    return [
      manifest('BusinessGroup', base.businessGroup, { members }),
      ...draw(names(2)).map((name) => entitlement(name, { ...base, ...draw(anySpec) })),
    ];
  },
  consoleEdits: [
    consoleEdit(ENTITLEMENTS, 'principals', (live) => live.principals.push({ ref: 'bob@example.com', type: 'USER' })),
  ],
};
