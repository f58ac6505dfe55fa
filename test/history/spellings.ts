// Ways to write a project that do not change what it asks for. See `checkOut` for their fields; `vars` go to --var.
import { stringify } from 'yaml';
import { manifest } from '../support/rig.js';
import { pointsTo, yamlOf } from './checkout.js';
import { isFor } from './model.js';
import { MAX_DELETES } from './plain.js';

const entryOf = ({ metadata, spec }) => ({
  name: metadata.name,
  was: metadata.previousNames ?? null,
  gone: metadata.absent || null,
  ignore: metadata.ignore ?? null,
  spec,
});

/** The entries after the first are copies of it, but for their own keys. */
export function withMergeKeys([first, ...others]) {
  const flow = (entry) => stringify(entry, { collectionStyle: 'flow', lineWidth: 0 }).trim();
  const lines = others.map((entry) => `  - ${flow(entry).replace('{', '{ <<: *usual,')}\n`);
  return `teams:\n  - &usual ${flow(first)}\n${lines.join('')}`;
}

/** The objects of one kind come from `forEach`. Each data file has a longer list than the one that it wins over. */
export function fromDataFiles({ dice, project }) {
  const candidates = project.manifests.filter(
    (each) => !Object.keys(project.files).some((path) => pointsTo(each, path)),
  );
  const first = dice.pick(candidates.filter(({ metadata }) => !metadata.environments));
  if (!first) return undefined;
  const { kind, file } = first;
  const generated = candidates
    .filter((each) => each.kind === kind)
    .sort((one, other) => Number(!one.metadata.absent) - Number(!other.metadata.absent));
  const listFor = (environment) => generated.filter((each) => isFor(each, environment)).map(entryOf);
  const names = Object.keys(project.environments);
  const lists = {
    'data/defaults.yaml': [entryOf(first)],
    'data/teams.yaml': listFor(undefined),
    ...Object.fromEntries(names.map((name) => [`data/${name}.yaml`, listFor(name)])),
  };
  const each = (key) => `\${each.team.${key}}`;
  const metadata = { previousNames: each('was'), absent: each('gone'), ignore: each('ignore') };
  const template = manifest(kind, each('name'), each('spec'), { ...metadata, forEach: { team: `\${var.teams}` } });
  return {
    said: `with each ${kind} from a data file`,
    lists,
    manifests: [...project.manifests.filter((other) => !generated.includes(other)), { file, ...template }],
    files: Object.fromEntries(Object.entries(lists).map(([path, teams]) => [path, yamlOf({ teams })])),
    settings: { varFiles: ['data/defaults.yaml', 'data/teams.yaml'] },
    environments: Object.fromEntries(names.map((name) => [name, { varFiles: [`data/${name}.yaml`] }])),
  };
}

/** The project file needs a --var, for its limit or for the first entry of `protect`. */
export function withVariable({ dice, project }) {
  const [kept] = project.protect;
  if (!kept || dice.chance(0.5))
    return {
      said: 'with maxDeletes from --var',
      settings: { maxDeletes: `\${var.most}` },
      vars: { most: MAX_DELETES },
    };
  return {
    said: `with ${kept} from --var`,
    get settings() {
      return { protect: project.protect.map((entry) => (entry === kept ? `\${var.kept}` : entry)) };
    },
    vars: { kept },
  };
}

/**
 * A file of another tool. An empty one could be a lost manifest, so it is only there if `owns` has nothing at stake.
 * Even then it could have held another environment's claim to an object, which would stop `absent` too.
 */
export function withClutter({ dice, project, kinds }) {
  if (project.owns.length === 0)
    return { said: 'beside an empty Ansible file', files: { 'core/main.yml': '' }, mayHideClaim: true };
  const script = `#!/bin/sh\ncat > "$1.yaml" <<EOF\n${yamlOf(manifest(dice.pick(kinds), `\${1}`))}EOF\n`;
  return { said: 'beside a script that writes manifests', files: { 'new.sh': script } };
}

export const SPELLINGS = [fromDataFiles, withVariable, withVariable, withClutter];
