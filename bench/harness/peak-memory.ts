import { readdirSync, readFileSync } from 'node:fs';

/**
 * The most resident memory that a process and its living descendants have each had, added up.
 * It is 0 where there is no /proc.
 */
export function peakMegabytes(pid: number): number {
  try {
    const [, kibibytes = 0] = /^VmHWM:\s*(\d+)/m.exec(read(`/proc/${pid}/status`)) ?? [];
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (thread) => read(`/proc/${pid}/task/${thread}/children`).match(/\d+/g) ?? [],
    );
    const own = (Number(kibibytes) * 1024) / 1e6;
    return children.reduce((sum, child) => sum + peakMegabytes(Number(child)), own);
  } catch {
    return 0; // It has just ended.
  }
}

function read(path: string): string {
  return readFileSync(path, 'latin1');
}
