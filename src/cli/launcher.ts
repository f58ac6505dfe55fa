// The bin, built as CommonJS. It starts the bundled CLI from V8's compiled code, which takes a quarter off a short run.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const bundle = join(__dirname, 'cli.cjs');
// Compiled code is good only for the engine that made it. Any other compiles the bundle as usual.
const cache = join(__dirname, `cli-${process.platform}-${process.arch}-${process.versions.v8}.cache`);

// The build makes sure that the bundle is ASCII, for which latin1 is the quickest decoding.
const script = new Script(`(function (require) {${readFileSync(bundle, 'latin1')}\n})`, {
  filename: bundle,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
// Only the build sets this. At exit, the cache also holds each function that its sample run has called.
if (process.env.VRAFORM_WRITE_CODE_CACHE) process.on('exit', () => writeFileSync(cache, script.createCachedData()));
script.runInThisContext()(require);
