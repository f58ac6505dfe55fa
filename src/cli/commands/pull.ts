import type { Command } from 'commander';
import type { Terminal } from '../terminal.js';

// Placeholder: overwrite.
export function addPull(_program: Command, _terminal: Terminal): void {}
