// Explains a failed upload, which would otherwise look like a failed apply.
import { annotate, setSummary } from './runner.js';

const { GITHUB_SERVER_URL = 'https://github.com' } = process.env;
const isEnterpriseServer = !/^github\.com$|\.ghe\.com$/.test(new URL(GITHUB_SERVER_URL).hostname);
const hint = isEnterpriseServer
  ? 'GitHub Enterprise Server does not take upload-artifact@v4. Set `record-artifact` to "", and upload the output `record` with upload-artifact@v3.'
  : 'The log of the upload has the cause.';
const message = `The apply's changes stand, but its record was not uploaded, and \`vraform undo\` needs it. Copy the project's \`.vraform/applied\` folder from the runner before the next checkout removes it. ${hint}`;

annotate('error', message);
setSummary(`### The record was not kept\n\n${message}\n`);
