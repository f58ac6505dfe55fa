/** A figure of some histories, added up. */
export const total = (histories, figure) => histories.reduce((sum, { figures }) => sum + figures[figure], 0);

/** Ends the long run with one line for the histories of all its workers. Each batch leaves them in its `meta`. */
export const totalsReporter = {
  onTestRunEnd(files) {
    const played = files
      .flatMap((file) => [...file.children.allTests()])
      .flatMap((test) => test.meta().histories ?? []);
    if (played.length === 0) return;
    console.log(
      `${played.filter(({ failure }) => !failure).length} of ${played.length} histories kept every promise: ` +
        `${total(played, 'commands')} commands, ${total(played, 'refusals')} refused, ${total(played, 'removals')} ` +
        `objects removed, ${total(played, 'plainSweeps')} of them by owned deletes that had to go through. ` +
        `${total(played, 'plainUndos')} undos had to go through, and ${total(played, 'losses')} runs lost a fact.`,
    );
  },
};
