// `npm run demo`: the life of the quick-start project and a look at placement, against a sandbox, through the built CLI.
import { inPlayground } from './playground.js';

await inPlayground('quick-start', ({ vraform, editInConsole }) => {
  vraform('Check examples/quick-start, offline.', 0, 'validate');
  vraform('Plan and apply it.', 0, 'apply', '--auto-approve');
  vraform('The second plan is empty.', 0, 'plan', '--detailed-exitcode');
  editInConsole('Someone edits web-prod in the console.', 'web-prod', 'priority=9', 'enabled=false');
  vraform('Find out what changed.', 2, 'drift');
  vraform('Repair it. (`vraform pull` would accept the edit into the YAML instead.)', 0, 'apply', '--auto-approve');
  vraform('In sync again.', 0, 'drift');
  const mistake = ['apply', '--destroy', '--target', 'Reservation/web-aws', '--auto-approve'];
  vraform('Someone deletes a reservation by mistake.', 0, ...mistake);
  vraform('Take that back.', 0, 'undo', '--auto-approve');
  vraform('It is as it was.', 0, 'plan', '--detailed-exitcode');
});

await inPlayground('placement', ({ vraform, setUp }) => {
  setUp('Apply examples/placement: four teams, a catalog and some deployments.');
  vraform('Can each team deploy what it is entitled to?', 0, 'placement');
  vraform('A one-word change that would stop a team. The plan says so.', 0, 'plan', '--var', 'webPolicy=silver');
});
