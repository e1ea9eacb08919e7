const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
// Node's timers overflow past this, and then fire at once.
export const LONGEST_MS = 2 ** 31 - 1;

/** `500ms`, `30s`, `2m` or seconds, in milliseconds; `undefined` unless it is a positive duration. */
export function parseDuration(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?|\.\d+) ?(ms|s|m|h)?$/.exec(text);
  if (!match) return undefined;
  const ms = Number(match[1]) * UNIT_MS[(match[2] ?? 's') as keyof typeof UNIT_MS];
  return ms > 0 ? Math.min(Math.ceil(ms), LONGEST_MS) : undefined;
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)}ms`;
  if (ms < 120_000) return `${Number((ms / 1000).toFixed(1))}s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
}
