// `npm run schemas`: writes schemas/ and the manifest reference from the schemas in the source.
import { writeFileSync } from 'node:fs';
import { generatedFiles } from './generated.js';

for (const [path, text] of Object.entries(generatedFiles()))
  writeFileSync(new URL(`../../${path}`, import.meta.url), text);
