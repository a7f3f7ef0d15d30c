/** An error of the runtime itself, named as Lambda names it. */
export function runtimeError(type, message) {
  return Object.assign(new Error(message), { name: `Runtime.${type}` });
}

/** The payload of a failed invocation. As on Lambda, `cause`, `code` and other fields are lost. */
export function describeError(thrown) {
  if (!(thrown instanceof Error)) {
    return { errorType: typeof thrown, errorMessage: String(thrown), trace: [] };
  }
  return { errorType: thrown.name, errorMessage: thrown.message, trace: thrown.stack?.split('\n') };
}
