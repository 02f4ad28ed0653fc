import { readdirSync, readFileSync } from 'node:fs';

const MS_PER_TICK = 10;

function statOf(pid: number | string) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ').map(Number);
    return {
      pid: Number(pid),
      parent: fields[1]!,
      ticks: fields[11]! + fields[12]! + fields[13]! + fields[14]!,
      pages: fields[21]!,
    };
  } catch {
    return undefined;
  }
}

/** CPU time of a process with all its descendants, living or ended. Linux only; 0 elsewhere. */
export function cpuMs(pid: number) {
  if (process.platform !== 'linux') return 0;
  const all = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name) => statOf(name) ?? []);
  const ticksOf = (root: number): number =>
    all.reduce(
      (total, each) =>
        total + (each.pid === root ? each.ticks : each.parent === root ? ticksOf(each.pid) : 0),
      0,
    );
  return ticksOf(pid) * MS_PER_TICK;
}

export const residentMegabytes = (pid: number) => ((statOf(pid)?.pages ?? 0) * 4096) / 1e6;

export function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

export const prefixed = (prefix: string, record: Record<string, number>) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [`${prefix} ${key}`, value]));

/** Watches processes from now until `stop`. */
export function watchUsage(pids: Record<string, number>) {
  const before = mapValues(pids, cpuMs);
  const peakMegabytes = mapValues(pids, residentMegabytes);
  const sample = () => {
    for (const [name, pid] of Object.entries(pids))
      peakMegabytes[name] = Math.max(peakMegabytes[name]!, residentMegabytes(pid));
  };
  const sampler = setInterval(sample, 250).unref();
  const ownBefore = process.cpuUsage();

  return {
    stop() {
      clearInterval(sampler);
      const { user, system } = process.cpuUsage(ownBefore);
      const used = mapValues(pids, (pid, name) => cpuMs(pid) - before[name]!);
      const { postgres: _postgres, redis: _redis, ...apps } = peakMegabytes;
      return { cpuMs: used, ownCpuMs: (user + system) / 1000, peakMegabytes: apps };
    },
  };
}
