// Runs one of the TypeScript files beside this one, in this same process. The `tsx` command would start a second
// process, and kill it if it did not acknowledge a signal within milliseconds.
import 'tsx';

const [step] = process.argv.splice(2, 1);
await import(`./${step}.ts`);
