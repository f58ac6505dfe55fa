import { mkdirSync, readdirSync, realpathSync } from 'node:fs';
import { VraformError } from '../core/errors.js';
import { kinds } from '../kinds/index.js';
import { createFile, isTaken, replaceFile, SCHEMA_FOLDER } from '../manifest/edit/writing.js';
import { withFile } from '../manifest/files.js';
import { PROJECT_FILE } from '../manifest/load/project-folders.js';
import { editorSchemas } from '../manifest/schema/editor-schemas.js';

const PROJECT = `# yaml-language-server: $schema=${SCHEMA_FOLDER}/project.json
manifests: [manifests]

# vars:                 # \${var.quota} in a manifest
#   quota: 20
# environments:         # chosen with --env
#   prod:
#     url: https://vra.example.com
#     tenant: acme
#     vars: { quota: 200 }
# owns:                 # live, matching and not declared: deleted
#   - Reservation/web-*
# protect:              # never deleted or replaced
#   - Reservation/web-prod
`;

// Commented out, so that a project which goes on to import plans nothing that nobody asked for.
const EXAMPLE = `# yaml-language-server: $schema=../${SCHEMA_FOLDER}/manifest.json
# Uncomment and edit these, or let \`vraform import\` write manifests for what is live.
# \`vraform get\` lists the names of business groups, compute resources, storage and networks.

# apiVersion: vraform/v1
# kind: ReservationPolicy
# metadata:
#   name: gold
# spec:
#   description: Clusters with all-flash storage
# ---
# apiVersion: vraform/v1
# kind: Reservation
# metadata:
#   name: web-prod
# spec:
#   type: vsphere
#   businessGroup: Development
#   computeResource: Cluster-A
#   policy: gold
#   memoryMB: 65536
#   storage:
#     - { path: datastore-1, sizeGB: 500 }
#   networks:
#     - { path: VM Network }
`;

/** Writes a starter project, and returns its files. In a project that exists, it only brings the schemas up to date. */
export function init(dir = '.'): string[] {
  const root = withFile('write', dir, () => {
    mkdirSync(dir, { recursive: true });
    return realpathSync.native(dir);
  });
  const written: string[] = [];
  const entries = readdirSync(root).filter((name) => !name.startsWith('.'));
  if (!entries.some((name) => PROJECT_FILE.test(name))) {
    // The starter searches manifests/ alone, which would hide manifests that are here already.
    if (entries.some((name) => /\.ya?ml$/i.test(name)) || isTaken(root, 'manifests/example.yaml')) {
      throw new VraformError('usage', `${dir} holds YAML files already.`, {
        hint: 'Give init a new folder. A project needs no vraform.yaml.',
      });
    }
    for (const [path, text] of Object.entries({ 'vraform.yaml': PROJECT, 'manifests/example.yaml': EXAMPLE })) {
      createFile(root, path, text);
      written.push(path);
    }
  }
  for (const [name, text] of Object.entries(editorSchemas(kinds))) {
    const path = `${SCHEMA_FOLDER}/${name}`;
    if (isTaken(root, path)) replaceFile(root, path, Buffer.from(text));
    else createFile(root, path, text);
    written.push(path);
  }
  return written;
}
