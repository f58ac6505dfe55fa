// What the histories know of each kind. All of it comes from the kind's fixture and from its published schema.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPO } from '../support/cli.js';
import { FIXTURES } from '../support/fixtures.js';
import { OTHER_CHECKOUT } from './vraform.js';

const kindSchemasIn = (checkout) => JSON.parse(readFileSync(join(checkout, 'schemas/manifest.json'), 'utf8')).allOf;
const kindOf = (schema) => schema.if.properties.kind.const;
const published = kindSchemasIn(REPO);

/** The kinds that the CLI under test has. */
export const PUBLISHED_KINDS = kindSchemasIn(OTHER_CHECKOUT ?? REPO).map(kindOf);

/** Every text in a value, at any depth. */
export function textsIn(value) {
  if (typeof value === 'string') return [value];
  return value && typeof value === 'object' ? Object.values(value).flatMap(textsIn) : [];
}

/** A copy of a value, with each text as `change` gives it. */
export const mapTexts = (value, change) =>
  JSON.parse(JSON.stringify(value), (_key, each) => (typeof each === 'string' ? change(each) : each));

function schemaOf(kind) {
  const { properties, anyOf } = published.find((each) => kindOf(each) === kind).then;
  // The first alternative is the field itself, and the second a variable in its place.
  const fields = Object.entries(properties.spec.anyOf[0].properties).map(([name, field]) => [name, field.anyOf[0]]);
  return { fields: Object.fromEntries(fields), required: anyOf[1].properties.spec.required };
}

/** The kinds of the manifests that stand beside a contract case although nothing in any case names them. */
function unnamedNeeds({ contract }) {
  const words = contract.flatMap(({ spec, stages, nth }) =>
    textsIn([spec, stages.map(({ set }) => set), [0, 1, 2, 3, 4].map((index) => nth?.(index))]),
  );
  const unnamed = contract
    .flatMap(({ beside = [] }) => beside)
    .filter(({ metadata }) => !words.some((word) => word.endsWith(metadata.name)));
  return [...new Set(unnamed.map(({ kind }) => kind))];
}

function traitsFrom(fixture) {
  const { fields, required } = schemaOf(fixture.kind);
  const stages = fixture.contract.flatMap((each) => each.stages);
  const inPlace = stages.filter(({ action }) => action !== 'replace').flatMap(({ set }) => Object.keys(set));
  const causes = stages
    .filter(({ action }) => action === 'replace')
    .map(({ set }) => Object.keys(set).filter((field) => !inPlace.includes(field)));
  const fixed = [...new Set(causes.filter((each) => each.length === 1).flat())];
  const perhapsFixed = causes.flat().filter((field) => !fixed.includes(field));
  const containers = required.filter((field) => Array.isArray(fields[field].type));
  const note = inPlace.includes('description')
    ? 'description'
    : inPlace.find((field) => fields[field].type === 'integer');
  const noteStage = stages.find(({ action, set }) => action !== 'replace' && note in set);
  return {
    ...fixture,
    fields,
    required,
    /** A field that changes in place, and that a row has under the same key. */
    note,
    /** The releases on which the note can change. */
    noteReleases: noteStage?.releases ?? fixture.releases,
    /** Fields whose change is a replace. */
    fixed,
    /** Fields that a replace in the contract changes together with others, so that any of them may be its cause. */
    perhapsFixed,
    /** Fields that name what an object is in, such as its business group. */
    containers,
    /** Those of them that no stage changes. With another value, a manifest may mean another object. */
    anchors: containers.filter((field) => !stages.some(({ set }) => field in set)),
    /** Fields that cannot be read back. */
    secrets: Object.keys(fields).filter((field) => fields[field].writeOnly),
    /** Kinds that an object needs beside it without naming them, as a deployment needs a reservation. */
    needs: unnamedNeeds(fixture),
    /** Whether a replace takes --allow-replace. */
    replaceTakesFlag: fixture.contract.some(({ options }) => options?.allowReplace),
    /** The words before an object's name where a plan says that an import may reset it. */
    lostOnReset: '',
    ...fixture.history,
  };
}

const TRAITS = new Map(FIXTURES.map((fixture) => [fixture.kind, traitsFrom(fixture)]));

export const KINDS = [...TRAITS.keys()].filter((kind) => PUBLISHED_KINDS.includes(kind));

/** Machines are judged like objects, but have no kind of their own. */
export const traitsOf = (kind) => TRAITS.get(kind) ?? { fixed: [], perhapsFixed: [], containers: [], anchors: [] };

/** What tells a manifest's object from another of the same name. */
export const qualifierOf = (kind, spec = {}) => spec.tenant ?? traitsOf(kind).qualifier?.ofSpec(spec);
