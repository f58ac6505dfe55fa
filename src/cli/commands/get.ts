import type { Command } from 'commander';
import type { Listed } from '../../actions/get.js';
import type { JsonObject } from '../../core/json.js';
import type { ListingOptions } from '../../kinds/listings/listing.js';
import {
  addDirFlag,
  addExamples,
  addFormatFlag,
  addRunFlags,
  addSnapshotFlag,
  type RunFlags,
  runOptions,
} from '../flags.js';
import type { Terminal } from '../terminal.js';

type Flags = RunFlags & ListingOptions & { readonly dir?: string };

export function addGet(program: Command, terminal: Terminal): void {
  const command = program
    .command('get [what]')
    .description('list live objects, and the names that manifests may use; alone, list what can be listed')
    .option('--filter <odata>', 'an OData expression for the server')
    .option('--type <type>', 'only this reservation, content or resource type')
    .option('--compute-resource <name>', 'only what is on this compute resource')
    .option('--business-group <name>', 'only what this business group has');
  addFormatFlag(addRunFlags(addSnapshotFlag(addDirFlag(command))), ['text', 'json']);
  addExamples(command, [
    'vraform get',
    'vraform get storage --compute-resource Cluster-A',
    `vraform get reservations --filter "startswith(name,'web')"`,
    'vraform get deployments --format json',
  ]);
  command.action(async (what: string | undefined, flags: Flags) => {
    const { get } = await import('../../actions/get.js');
    const { renderTable } = await import('../../report/table.js');
    const { withSnapshotLine } = await import('../../report/snapshot.js');
    const { snapshot, items }: Listed =
      what === undefined
        ? { items: await catalogue() }
        : await get(what, flags, runOptions(flags.dir, flags, terminal));
    terminal.result({ formatVersion: 1, snapshot, items }, (_, look) =>
      withSnapshotLine(snapshot, renderTable(items, look), look),
    );
  });
}

async function catalogue(): Promise<JsonObject[]> {
  const { listings } = await import('../../kinds/listings/index.js');
  return listings.map(({ name, description }) => ({ name, description }));
}
