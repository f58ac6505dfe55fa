import { Type } from '@sinclair/typebox';
import { VraformError } from '../../src/core/errors.js';
import { normalize } from '../../src/core/normal-form.js';
import { Redactor } from '../../src/core/redactor.js';
import { mapReferences, reference } from '../../src/core/references.js';
import { fields } from '../../src/core/schema.js';
import { parseSelector } from '../../src/core/selector.js';
import { runChecks } from '../../src/engine/plan/checks.js';
import { findIntents } from '../../src/engine/plan/intents.js';
import { makePlan } from '../../src/engine/plan/planner.js';
import { OtherEnvironments } from '../../src/engine/read/environments.js';
import { Reader } from '../../src/engine/read/reader.js';
import { takeSurvey } from '../../src/engine/read/survey.js';
import { replaceFor } from '../../src/kinds/wire.js';
import { Cache } from '../../src/vra/cache.js';

// The planner and the gate know no kind, so their rules are tested on made-up kinds, with plain values and no server.
// An estate is written as { 'Kind/name': spec }. A manifest's metadata goes in its spec: absent, previousNames.

export const HERE = { url: 'https://vra.example.com', tenant: 'acme' };
const text = Type.Optional(Type.String());

const TOY_KINDS = {
  /** It contains pools, and supplies them with accounts. `holds` and `hides` are contents that only the kind knows. */
  Site: {
    properties: { type: text, holds: text, hides: text, runs: text },
    lifecycle: { howToChange: replaceFor('type') },
    dependencies: { tags: ({ name }) => ({ provides: [`site:${name}`] }) },
    takesAway: (_, { action, before }) =>
      action !== 'delete'
        ? []
        : [
            before.holds && { what: `Pool/${before.holds}`, object: objectAt(`Pool/${before.holds}`) },
            before.hides && { what: 'what it hides', unseen: [before.hides] },
            before.runs && { what: 'what it runs', unseen: [before.runs], destroys: true },
          ].filter(Boolean),
  },
  Policy: {
    properties: { type: text, note: text, parent: Type.Optional(reference('Policy', '')) },
    lifecycle: { howToChange: replaceFor('type') },
  },
  /** Going below `used` is refused, and each machine that goes is destroyed. */
  Pool: {
    properties: {
      policy: Type.Optional(reference('Policy', '')),
      site: text,
      accounts: text,
      machines: Type.Optional(Type.Integer()),
      size: Type.Optional(Type.Integer()),
      used: Type.Optional(Type.Integer()),
    },
    dependencies: {
      mayUse: ['Site'],
      tags: ({ spec: { site, accounts } }) => ({
        within: site ? [`site:${site}`] : [],
        uses: accounts ? [`site:${accounts}`] : [],
      }),
    },
    takesAway: (_, { action, before = {}, after = {} }) => [
      ...(action === 'create' ? [{ what: 'new machines', isAddition: true, destroys: true }] : []),
      ...Array.from({ length: (before.machines ?? 0) - (after.machines ?? 0) }, (_, index) => ({
        what: `machine ${before.machines - index}`,
        destroys: true,
      })),
      ...(after.size < before.size
        ? [{ what: 'room', refusal: after.size < before.used ? { message: 'It would strand data.' } : undefined }]
        : []),
    ],
  },
};

function objectAt(address) {
  const [kind, name] = address.split('/');
  return { kind, name, address };
}

function kindsWith(live) {
  return Object.entries(TOY_KINDS).map(([name, { properties, ...hooks }]) => {
    const schema = fields(properties);
    const rows = Object.entries(live)
      .filter(([address]) => objectAt(address).kind === name)
      .map(([address, { foreign, unreadable, ...spec }]) => ({
        id: `id of ${address}`,
        name: objectAt(address).name,
        spec: mapReferences(schema, spec, ({ kind, ref }) => ({ id: `id of ${kind}/${ref}` })),
        foreign,
        unreadable,
      }));
    return { name, schema, api: { role: 'toy', list: async () => rows }, ...hooks };
  });
}

function manifestsOf(kinds, estate = {}) {
  return Object.entries(estate).map(([address, { absent = false, previousNames = [], ...spec }]) => ({
    ...objectAt(address),
    absent,
    previousNames,
    ignore: [],
    secrets: {},
    spec: normalize(kinds.find(({ name }) => name === objectAt(address).kind).schema, spec),
    locate: () => ({ file: 'main.yaml', line: 1, column: 1 }),
  }));
}

/** The plan as `{ steps, takesAway, warnings }`, or its refusal as `{ refused }`, all in plain text. */
export async function outcomeOf({
  live = {},
  declared = {},
  owns = [],
  protect = [],
  others = {},
  destroy,
  targets,
  ...facts
}) {
  const kinds = kindsWith(live);
  const selector = (patterns) => parseSelector(patterns, Object.keys(TOY_KINDS), 'test');
  const vra = { ...HERE, parallelism: 1, cache: new Cache(), redactor: new Redactor(), announce: (_, read) => read };
  const reader = new Reader(vra, 'any');
  const objects = manifestsOf(kinds, declared);
  const environments = new OtherEnvironments(
    Object.entries(others).map(([name, other]) => ({
      ...{ ...HERE, name, owns: [], protect: [], doubts: [], ...other },
      objects: manifestsOf(kinds, other.declared),
    })),
    HERE,
  );
  const scope = { owns: selector(owns), targets: targets && selector(targets), destroy };
  const survey = await takeSurvey(reader, kinds, objects, { ...scope, otherEnvironments: async () => environments });
  const intents = findIntents(survey, selector([]));
  const told = (diagnostics) =>
    diagnostics.map(({ address = '', message, hint = '' }) => `${address} ${message} ${hint}`).join('\n');
  try {
    const plan = makePlan({
      survey,
      intents,
      checks: await runChecks(reader, kinds, objects, survey, intents),
      rotate: selector([]),
      warnings: [],
      facts: {
        ...{ kinds, objects, environment: 'dev', protect: selector(protect), others: environments, maxDeletes: 10 },
        owns: scope.owns,
        ...{ doubts: [], passedOver: [], twins: new Map(), unsought: [], listings: survey.listings, ...facts },
        declares: ({ address }) => objects.some((each) => each.address === address && !each.absent),
      },
    });
    return {
      steps: plan.steps.map(({ action, address }) => `${action} ${address}`),
      takesAway: plan.steps.flatMap(({ takesAway = [] }) => takesAway.map(({ what }) => what)),
      warnings: told(plan.warnings),
    };
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    return { refused: told(error.diagnostics.filter(({ severity }) => severity === 'error')) };
  }
}
