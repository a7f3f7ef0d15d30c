import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';

/** Tells the host of each process that the user's code starts, since those outlive a thread. */
export function reportChildProcesses(report: (pid: number, isRunning: boolean) => void): void {
  subscribe('child_process', (message) => {
    const child = (message as { process: ChildProcess }).process;
    // It has its id once `spawn` has returned. An endless loop next would let no event through.
    const spawn = Reflect.get(child, 'spawn') as (...args: unknown[]) => unknown;
    Reflect.set(child, 'spawn', (...args: unknown[]) => {
      const result = spawn.apply(child, args);
      const { pid } = child;
      if (pid !== undefined) report(pid, true);
      if (pid !== undefined) child.once('exit', () => report(pid, false));
      return result;
    });
  });
}

/** Whether code of the last task would go on to run during the next. */
export function hasTimersLeft(): boolean {
  return process.getActiveResourcesInfo().some((kind) => ['Timeout', 'Immediate'].includes(kind));
}
