export function formatSeconds(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(1)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function formatBytes(bytes: number): string {
  const mebibytes = bytes / 2 ** 20;
  return mebibytes < 1024 ? `${Math.round(mebibytes)} MiB` : `${(mebibytes / 1024).toFixed(1)} GiB`;
}

/** Reads like `4.0 s · 22 MiB`. */
export function formatCost({ seconds, peakMemory }: { seconds?: number; peakMemory?: number }): string {
  return [seconds !== undefined && formatSeconds(seconds), peakMemory && formatBytes(peakMemory)]
    .filter(Boolean)
    .join(' · ');
}
