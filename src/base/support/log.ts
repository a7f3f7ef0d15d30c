// The functions' own log: one JSON object on each line, which CloudWatch Logs can search by field.

/** Never a user's record or a task's error message, either of which may hold a secret. */
export type LogFields = Readonly<Record<string, string | number | boolean | undefined>>;

let subject: LogFields = {};

/** Gives these fields to every line until the next call. A function serves one invoke at a time. */
export function setLogSubject(fields: LogFields): void {
  subject = fields;
}

export function log(level: 'info' | 'warn' | 'error', message: string, fields?: LogFields): void {
  // Elsewhere, as in a benchmark, standard output belongs to the program.
  if (!process.env.AWS_LAMBDA_FUNCTION_NAME) return;
  const line = { time: new Date().toISOString(), level, message, ...subject, ...fields };
  // Lambda puts a prefix before what `console.log` prints, and the line would then not be JSON.
  process.stdout.write(`${JSON.stringify(line)}\n`);
}
