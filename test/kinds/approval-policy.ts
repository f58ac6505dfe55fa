import fc from 'fast-check';
import { expect } from 'vitest';
import { blank, consoleEdit, names, oneOf, some, stage, text, withSome } from '../support/fixture-parts.js';
import { manifest } from '../support/rig.js';
import { POLICIES } from './catalog/console.js';

const policy = (name, spec, metadata = {}) => manifest('ApprovalPolicy', name, spec, metadata);
const askOf = (name) => [{ name: 'Leads', approvers: [`${name}@example.com`] }];
const phases = (pre, post = []) => ({ phases: [{ levels: pre }, { levels: post }] });

const anyLevel = withSome(
  { name: 'Leads', approvers: ['alice@example.com', 'cloud-ops@example.com'] },
  {
    description: text,
    mode: oneOf('all'),
    otherApprovers: oneOf([{ type: 'EXPRESSION', value: 'requestedBy~Manager', displayName: 'The manager' }]),
    when: oneOf(
      { field: 'requestedFor', startsWith: 'ext-' },
      { all: [{ field: 'vm~cpu', equals: 4 }, { not: { field: 'description', contains: '12' } }] },
    ),
  },
);
const anySpec = some({
  type: oneOf('catalog-item', 'action', 'Service Catalog - Resource Action Request - Destroy - Deployment'),
  description: text,
  preApproval: fc.array(anyLevel, { minLength: 1, maxLength: 2 }),
  postApproval: fc.array(anyLevel, { minLength: 1, maxLength: 1 }),
});

export default {
  kind: 'ApprovalPolicy',
  path: POLICIES,
  keepsId: false,
  // While a replace is under way there are two of one name, and the new one names the old.
  async list({ raw }) {
    const rows = await raw.list(POLICIES);
    const isOld = ({ id }) => rows.some(({ description }) => description?.includes(id));
    return rows.map((row) => ({ name: isOld(row) ? `${row.name} (${row.id})` : row.name, id: row.id, row }));
  },

  contract: [
    {
      title: 'a draft',
      spec: { status: 'draft', type: 'catalog-item', description: 'First', preApproval: askOf('Alice') },
      created: (live) =>
        expect(live).toMatchObject({
          state: 'DRAFT',
          description: 'First',
          policyType: { id: 'com.vmware.cafe.catalog.request.catalogitem' },
          ...phases([{ name: 'Leads', approvalMode: 'ANY', approvers: [{ value: 'alice@example.com' }] }]),
        }),
      stages: [
        stage({ description: undefined }, { description: blank }),
        stage(
          { postApproval: [...askOf('bob'), { ...askOf('cloud-ops')[0], mode: 'all' }] },
          phases([{ levelNumber: 1 }], [{ levelNumber: 1 }, { approvalMode: 'ALL', approvers: [{ type: 'GROUP' }] }]),
        ),
        stage(
          { preApproval: [{ name: 'Robot', external: true, when: { not: { field: 'vm~cpu', equals: 1 } } }] },
          phases(
            [{ external: true, criteria: { subClause: { rightOperand: { value: { type: 'integer', value: 1 } } } } }],
            [{}, {}],
          ),
        ),
      ],
    },
    {
      title: 'a policy that changes its status',
      renames: false,
      spec: { status: 'draft', preApproval: askOf('alice') },
      created: (live) => expect(live.policyType.id).toBe('com.vmware.cafe.catalog.request'),
      stages: [
        stage({ status: 'inactive', description: 'Last edit' }, { state: 'RETIRED', description: 'Last edit' }),
        stage({ status: 'active' }, { state: 'PUBLISHED' }),
      ],
    },
    {
      title: 'a policy that starts inactive',
      renames: false,
      spec: { status: 'inactive', preApproval: askOf('alice') },
      created: (live) => expect(live.state).toBe('RETIRED'),
      stages: [],
    },
  ],

  unmanaged: [policy('their-approval', { preApproval: askOf('bob') })],
  chaos: ({ maybe, pick, phase }) => [
    policy('own-approval', { preApproval: askOf(pick('alice', 'bob')) }),
    maybe(policy('own-spare', { status: phase === 0 ? 'draft' : pick('active', 'inactive') })),
  ],

  adopt: ({ draw }) => [
    ...draw(names(2)).map((name) => policy(name, draw(anySpec))),
    policy('a draft', { status: 'draft', preApproval: askOf('bob') }),
  ],
  consoleEdits: [
    consoleEdit(
      POLICIES,
      'preApproval',
      (live) => Object.assign(live.phases[0].levels[0], { approvalMode: 'ALL' }),
      ({ status }) => status === 'draft',
    ),
  ],
};
