// Loaded before a program, this makes its pipes pass for one terminal. Node itself has no pty.
import { WriteStream } from 'node:tty';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const { hasColors, getColorDepth } = WriteStream.prototype;
  const screen = { isTTY: true, columns: 80, rows: 24, hasColors, getColorDepth };
  Object.assign(process.stdin, { isTTY: true, setRawMode() {} });
  Object.assign(process.stdout, screen);
  // Both streams go down one pipe, so that they keep their order.
  Object.assign(process.stderr, screen, { write: process.stdout.write.bind(process.stdout) });
}
