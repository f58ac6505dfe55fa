import { messageOf } from '../../core/errors.js';
import type { Redactor } from '../../core/redactor.js';
import { Trace } from '../../recording/trace.js';
import type { ClientOptions } from '../../vra/client.js';
import type { RunOptions } from '../options.js';
import { writeOutput } from './output-file.js';

interface TraceFile extends Pick<ClientOptions, 'onExchange'> {
  finish(): void;
}

/** Saves a trace when the run finishes, or else when the process ends, as it does at a second Ctrl-C. */
export function startTrace(
  file: string,
  origin: string,
  redactor: Redactor,
  onEvent: RunOptions['onEvent'],
): TraceFile {
  const trace = new Trace(origin);
  const save = (): void => writeOutput(file, trace.toHar(redactor), '--trace');
  const finish = (): void => {
    process.off('exit', finish);
    try {
      save();
    } catch (error) {
      // The run's own result matters more, above all that of an apply.
      const message = `The trace was not saved. ${messageOf(error)}`;
      onEvent?.({ type: 'warning', diagnostic: { severity: 'warning', message } });
    }
  };
  // A file that cannot be written stops the run before its first request.
  save();
  process.on('exit', finish);
  return { onExchange: (request, form) => trace.begin(request, form), finish };
}
