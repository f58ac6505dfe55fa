/**
 * On a machine with much memory, Node lets garbage grow to three times the data in use before it collects. A plan of
 * 10,000 objects holds 100 MB, and so took 400 MB, too much for a small CI job. This makes it collect sooner.
 * It waits a second, because changing a flag makes Node load its own modules more slowly, and a short run needs none.
 */
export function collectGarbageSooner(): void {
  const setFlag = async (): Promise<void> => (await import('node:v8')).setFlagsFromString('--heap-growing-percent=20');
  setTimeout(setFlag, 1000).unref();
}
