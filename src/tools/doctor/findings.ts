import { printable } from '../../base/support/printable.ts';

/** What one check has found. */
export interface Finding {
  readonly check: string;
  readonly status: 'passed' | 'warning' | 'failed';
  /** It names nothing of the user's, so that it can go into a bug report. */
  readonly summary: string;
  /** What to do, unless the check has passed. It names nothing of the user's either. */
  readonly cure?: string;
  /** This may name a path, a stack or an account, so it is only ever shown on the terminal. */
  readonly detail?: string;
}

export type Verdict = string | Pick<Finding, 'status' | 'summary' | 'cure'>;

export interface Check {
  readonly check: string;
  /** For when `run` throws. */
  readonly cure: string;
  /** What the check is about, if that is private. */
  readonly subject?: string;
  /** Gives the summary of a pass, or another verdict. */
  readonly run: () => Verdict | Promise<Verdict>;
}

export async function carryOut({ check, cure, subject, run }: Check): Promise<Finding> {
  try {
    const verdict = await run();
    const found =
      typeof verdict === 'string' ? { status: 'passed' as const, summary: verdict } : verdict;
    return { check, ...found, detail: subject };
  } catch (error) {
    const { name, message } = error as Error;
    const detail = subject === undefined ? message : `${subject}: ${message}`;
    return { check, status: 'failed', summary: name, cure, detail };
  }
}

const MARKS = { passed: 'ok  ', warning: 'warn', failed: 'FAIL' } as const;

export function describeFinding({ check, status, summary, cure, detail }: Finding): string {
  const more = [detail, cure].flatMap((text) => text?.split('\n') ?? []);
  const indented = more.map((line) => `\n      ${printable(line)}`).join('');
  return `${MARKS[status]}  ${check}: ${summary}${indented}`;
}

export function withoutDetail({ check, status, summary, cure }: Finding): Finding {
  return { check, status, summary, cure };
}
