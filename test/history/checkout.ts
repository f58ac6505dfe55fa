import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { parseAllDocuments, stringify } from 'yaml';
import { blueprint } from '../support/content.js';
import { writeFiles } from '../support/project.js';
import { textsIn } from './traits.js';

export const FILES = ['core/one.yaml', 'core/two.yaml', 'apps/one.yaml', 'apps/two.yaml'];

export const PLAN_FILE = 'saved.plan';

export const blueprintOn = (profile) =>
  blueprint(
    'Shop',
    {},
    { components: { net: { type: 'Infrastructure.Network.Network.Existing', data: { network_profile: profile } } } },
  );

const folderOf = (file) => file.split('/')[0];
const documentOf = ({ apiVersion, kind, metadata, spec }) => ({ apiVersion, kind, metadata, spec });
export const yamlOf = (value) => stringify(value, { aliasDuplicateObjects: false });

/** Whether a manifest points to the file, or to a folder that holds it. */
export const pointsTo = ({ file, spec }, path) =>
  textsIn(spec).some((text) => `${path}/`.startsWith(`${posix.join(posix.dirname(file), text)}/`));

/** Empties a folder, but for a saved plan and what vraform keeps there for undo. */
function clear(folder) {
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    if (name === 'infra') clear(join(folder, name));
    else if (name !== '.vraform' && name !== PLAN_FILE) rmSync(join(folder, name), { recursive: true });
  }
}

/**
 * Writes the project to `<repository>/infra`, in place of what was there. Returns its manifest files. A `spelling`
 * says the same in other words: it has other `manifests`, further `files`, and further `settings`.
 */
export function checkOut({ repository, project, places }, spelling = {}) {
  const files = {};
  for (const { file, ...manifest } of spelling.manifests ?? project.manifests)
    files[file] = (file in files ? `${files[file]}---\n` : '') + yamlOf(documentOf(manifest));
  const environments = Object.entries(project.environments).map(([name, at]) => [
    name,
    { ...places[at], ...spelling.environments?.[name] },
  ]);
  const settings = {
    manifests: project.listsFolders ? [...new Set(Object.keys(files).map(folderOf))].sort() : undefined,
    environments: Object.fromEntries(environments),
    owns: project.owns,
    protect: project.protect,
    ...spelling.settings,
  };
  const sources = Object.entries(project.files).filter(([path]) =>
    project.manifests.some((each) => pointsTo(each, path)),
  );
  clear(repository);
  writeFiles(join(repository, 'infra'), {
    ...files,
    ...Object.fromEntries(sources),
    ...spelling.files,
    'vraform.yaml': yamlOf(settings),
  });
  return files;
}

export function manifestsIn(file, text) {
  return parseAllDocuments(text).map((document) => ({ file, spec: {}, ...document.toJS() }));
}

const overwrite = (contentOf) => (dir, file, text) => writeFileSync(join(dir, file), contentOf(text));
const suffix = (ending) => (dir, file) => renameSync(join(dir, file), join(dir, file + ending));

function emptyFolder(dir, file) {
  rmSync(join(dir, folderOf(file)), { recursive: true });
  mkdirSync(join(dir, folderOf(file)));
}

/**
 * Ways to lose a file's manifests. Each leaves a trace: a file that is gone without one cannot be told from a file
 * that was removed on purpose.
 */
export const DAMAGE = {
  'is in a submodule that is not checked out': (dir, file) => {
    emptyFolder(dir, file);
    const path = `infra/${folderOf(file)}`;
    writeFileSync(join(dirname(dir), '.gitmodules'), `[submodule "${path}"]\n\tpath = ${path}\n\turl = ../part.git\n`);
    mkdirSync(join(dirname(dir), '.git'));
  },
  'is empty': overwrite(() => ''),
  'is cut off in its first word': overwrite((text) => text.slice(0, 6)),
  'is all zero bytes': overwrite((text) => Buffer.alloc(text.length)),
  'is a Git LFS pointer': overwrite(
    (text) => `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize ${text.length}\n`,
  ),
  'is still encrypted': overwrite((text) => `\0GITCRYPT\0${btoa(text)}`),
  'is a link checked out as text': overwrite(() => '../../common/manifests.yaml'),
  'has conflict markers': overwrite((text) => `<<<<<<< HEAD\n${text}=======\n>>>>>>> topic\n`),
  'was saved with .txt added': suffix('.txt'),
  'was left as .orig by a merge': suffix('.orig'),
  'is a broken link': (dir, file) => {
    rmSync(join(dir, file));
    symlinkSync(join(dir, 'nowhere'), join(dir, file), 'junction');
  },
};

/** These leave a trace only where `manifests` lists the folder. */
export const DAMAGE_TO_LISTED = {
  'is in a listed folder that is empty': emptyFolder,
  'is in a listed folder that is missing': (dir, file) => rmSync(join(dir, folderOf(file)), { recursive: true }),
  'is in a listed folder that holds only a README': (dir, file) => {
    emptyFolder(dir, file);
    writeFileSync(join(dir, folderOf(file), 'README.md'), '# Manifests\n');
  },
};
