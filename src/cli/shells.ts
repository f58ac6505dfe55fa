export const SHELLS = ['sh', 'powershell', 'cmd'] as const;
export type Shell = (typeof SHELLS)[number];

const ASSIGNMENTS: Readonly<Record<Shell, (name: string, value: string) => string>> = {
  sh: (name, value) => `export ${name}=${/^[\w@:/.+-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`}`,
  // PowerShell also takes typographic apostrophes for quotes, and a Windows user's folder may have one.
  powershell: (name, value) => `$env:${name} = '${value.replace(/['\u2018-\u201b]/g, '$&$&')}'`,
  // With the quote before the name, neither the quotes nor a space after them become part of the value.
  cmd: (name, value) => `set "${name}=${value}"`,
};

export function defaultShell(): Shell {
  return process.platform === 'win32' ? 'powershell' : 'sh';
}

/** The lines that set these environment variables when they are pasted into `shell`. */
export function setVariables(shell: Shell, variables: Readonly<Record<string, string>>): string {
  return Object.entries(variables)
    .map(([name, value]) => ASSIGNMENTS[shell](name, value))
    .join('\n');
}
