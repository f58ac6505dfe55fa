import type { Command } from 'commander';
import type { JsonObject } from '../../core/json.js';
import type { ListingOptions } from '../../kinds/listings/listing.js';
import { addDirFlag, addExamples, addFormatFlag, addRunFlags, type RunFlags, runOptions } from '../flags.js';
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
  addFormatFlag(addRunFlags(addDirFlag(command)), ['text', 'json']);
  addExamples(command, [
    'vraform get',
    'vraform get storage --compute-resource Cluster-A',
    `vraform get reservations --filter "startswith(name,'web')"`,
    'vraform get deployments --format json',
  ]);
  command.action(async (what: string | undefined, flags: Flags) => {
    const { get } = await import('../../actions/get.js');
    const { renderTable } = await import('../../report/table.js');
    const rows =
      what === undefined ? await catalogue() : await get(what, flags, runOptions(flags.dir, flags, terminal));
    terminal.result({ formatVersion: 1, items: rows }, (_, look) => renderTable(rows, look));
  });
}

async function catalogue(): Promise<JsonObject[]> {
  const { listings } = await import('../../kinds/listings/index.js');
  return listings.map(({ name, description }) => ({ name, description }));
}
