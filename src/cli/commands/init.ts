import { join } from 'node:path';
import type { Command } from 'commander';
import { terminalText } from '../../report/escape.js';
import { addExamples } from '../flags.js';
import type { Terminal } from '../terminal.js';

const NEXT = `
Next, set VRA_URL, VRA_TENANT, VRA_USERNAME and VRA_PASSWORD. \`vraform sandbox\` gives an appliance to try.
Then run \`vraform import\` to adopt what is live, or edit manifests/example.yaml and run \`vraform plan\`.`;

export function addInit(program: Command, terminal: Terminal): void {
  const command = program
    .command('init [dir]')
    .description('write a starter project; in one that exists, update the editor schemas');
  addExamples(command, ['vraform init infra']);
  command.action(async (dir: string = '.') => {
    const { init } = await import('../../actions/init.js');
    const files = init(dir);
    terminal.out(files.map((file) => `Wrote ${terminalText(join(dir, file))}`).join('\n'));
    if (files.includes('vraform.yaml')) terminal.err(NEXT);
  });
}
