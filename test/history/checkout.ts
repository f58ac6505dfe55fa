import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseAllDocuments, stringify } from 'yaml';
import { blueprint } from '../support/content.js';
import { writeFiles } from '../support/project.js';

export const FILES = ['core/one.yaml', 'core/two.yaml', 'apps/one.yaml', 'apps/two.yaml'];

export const blueprintOn = (profile) =>
  blueprint(
    'Shop',
    {},
    { components: { net: { type: 'Infrastructure.Network.Network.Existing', data: { network_profile: profile } } } },
  );

const folderOf = (file) => file.split('/')[0];

/** Writes the project to `<repository>/infra`, in place of what was there. Returns its manifest files. */
export function checkOut({ repository, project, places }) {
  const files = {};
  for (const { file, ...manifest } of project.manifests)
    files[file] = (file in files ? `${files[file]}---\n` : '') + stringify(manifest);
  const settings = {
    manifests: project.listsFolders ? [...new Set(Object.keys(files).map(folderOf))].sort() : undefined,
    environments: Object.fromEntries(Object.entries(project.environments).map(([name, at]) => [name, places[at]])),
    owns: project.owns,
    protect: project.protect,
  };
  rmSync(repository, { recursive: true, force: true });
  writeFiles(join(repository, 'infra'), {
    ...files,
    'vraform.yaml': stringify(settings, { aliasDuplicateObjects: false }),
    ...(project.blueprint?.declared && {
      'core/shop/composite-blueprint/Shop.yaml': blueprintOn(project.blueprint.profile),
    }),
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
