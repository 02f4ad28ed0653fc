const SECONDS_IN = { d: 86_400, h: 3600, m: 60, s: 1 };

/** "5s, 2m, 1h". Nothing is rounded, so a schedule survives being shown and saved again. */
export function formatSchedule(delaysSeconds: number[]): string {
  return delaysSeconds
    .map((seconds) => {
      const whole = Object.entries(SECONDS_IN).find(([, size]) => seconds >= size && seconds % size === 0);
      return whole ? `${seconds / whole[1]}${whole[0]}` : `${seconds}s`;
    })
    .join(', ');
}

export function parseDelay(text: string): number {
  const [, amount, unit] = /^(\d*\.?\d+(?:e-\d+)?) ?([smhd])?$/.exec(text) ?? [];
  if (amount === undefined)
    throw new Error(`the retry schedule has "${text}", which is not a delay such as 30s, 5m or 2h`);
  return Number(amount) * SECONDS_IN[(unit ?? 's') as keyof typeof SECONDS_IN];
}
