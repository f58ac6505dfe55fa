import { type Diagnostic, isError } from '../../core/errors.js';
import { sameJson } from '../../core/json.js';
import type { Desired } from '../../core/project.js';
import { secretFields } from '../../engine/plan/losses.js';
import { kindNamed, nameOf } from '../../engine/read/identity.js';
import type { Reversal } from '../../engine/undo/reverse.js';
import { kinds } from '../../kinds/index.js';
import type { Loaded } from '../../manifest/load/manifests.js';
import type { Variables } from '../../vra/connection.js';

interface Filled {
  readonly objects: readonly Desired[];
  /** The addresses of the objects that now name another secret than the apply sent. */
  readonly withOtherSecret: ReadonlySet<string>;
  /** The reversal's warnings, with advice on secrets. */
  readonly warnings: readonly Diagnostic[];
}

/** What a record must not hold comes from the object's manifest, if it has one, or from a variable. */
export function fillInSecrets(reversal: Reversal, project: Loaded, env: Variables): Filled {
  const manifests = new Map(project.objects.map((each) => [`${each.kind}/${each.name}`, each]));
  const fault = project.diagnostics.find(isError);
  const hints = new Map<string | undefined, string>();
  const withOtherSecret = new Set<string>();
  const unread: Diagnostic[] = [];
  const objects = reversal.objects.map(({ finding, ...object }): Desired => {
    const kind = kindNamed(kinds, object.kind);
    const fields = secretFields(kind);
    if (object.absent || fields.length === 0) return object;
    const { address } = nameOf(kind, object);
    const manifest = manifests.get(`${object.kind}/${object.name}`);
    if (!manifest && fault) {
      const message = `The manifests do not load, so none of them gives it a secret or an input: ${fault.message}`;
      unread.push({ severity: 'warning', address, message, hint: 'Make `vraform validate` pass first.' });
    }
    const variableOf = (field: string): string => `UNDO_${object.name}_${field}`.replace(/\W+/g, '_').toUpperCase();
    const set = fields
      .filter((field) => env[variableOf(field)])
      .map((field) => [field, { fromEnv: variableOf(field) }]);
    const secrets = { ...object.secrets, ...manifest?.secrets, ...Object.fromEntries(set) };
    const onlyCreateSets = (field: string): boolean =>
      kind.lifecycle?.howToChange?.(field, object.spec, object.spec) === 'replace';
    // Only a secret that the apply overwrote or deleted is missed. A lost disk, say, needs no advice on secrets,
    // and neither does an adopted deployment, which is never requested again.
    const lost = fields.filter((field) => finding.step.irreversible?.includes(`any old ${field}`));
    if (lost.length > 0 && !object.spec.adopt)
      hints.set(address, `To send a value of your own, set ${lost.map(variableOf).join(' or ')}.`);
    const sent = Object.entries(object.secrets).filter(([field]) => !onlyCreateSets(field));
    if (sent.some(([field, source]) => !sameJson(source, secrets[field]))) withOtherSecret.add(address);
    // A record lacks the fields that may hide a secret, such as a deployment's inputs, and no later apply could add them.
    const isMadeAgain = finding.step.action === 'delete' && !finding.restore?.live;
    const fromManifest = Object.entries(isMadeAgain ? (manifest?.spec ?? {}) : {});
    const fixedFields = Object.fromEntries(fromManifest.filter(([field]) => onlyCreateSets(field)));
    return { ...object, secrets, spec: { ...fixedFields, ...object.spec } };
  });
  const warnings = reversal.warnings.map((each) => ({ ...each, hint: each.hint ?? hints.get(each.address) }));
  return { objects, withOtherSecret, warnings: [...warnings, ...unread] };
}
