import { importObjects } from '../../src/actions/import.js';

/** What a plan's steps take away, with "!" before each loss that no undo can bring back. */
export function lossesOf({ steps }) {
  return steps.flatMap(({ takesAway = [] }) =>
    takesAway.map(({ what, irreversible }) => (irreversible ? `! ${what}` : what)),
  );
}

export function warningsOf({ warnings }) {
  return warnings.map(({ message }) => message);
}

/** What `import` says that the manifest of one object does not hold. */
export async function leftOutOf(rig, address) {
  rig.write({ 'main.yaml': '# Nothing is declared.\n' });
  const { imported } = await importObjects(rig.options({ targets: [address] }));
  if (imported.length !== 1) throw new Error(`${address} was not imported.`);
  return imported[0].leftOut;
}
