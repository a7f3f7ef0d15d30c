import { spawn } from 'node:child_process';
import { once } from 'node:events';
import xterm from '@xterm/headless';
import { expect, onTestFinished } from 'vitest';
import { root } from './command.ts';

const pretence = new URL('pretend-terminal.js', import.meta.url).href;

/** Runs Node on an emulated terminal of 80 columns, whose screen and scrollback can be read. */
export function nodeOnTerminal(args, { cwd = root, env = {} } = {}) {
  const plain = { CI: undefined, NO_COLOR: undefined, FORCE_COLOR: undefined };
  const child = spawn(process.execPath, ['--import', pretence, ...args], {
    cwd,
    env: { ...process.env, ...plain, TERM: 'xterm-256color', ...env },
  });
  onTestFinished(() => void child.kill());
  const terminal = new xterm.Terminal({ cols: 80, convertEol: true, allowProposedApi: true });
  let written = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    written += text;
    terminal.write(text);
  });
  const closed = once(child, 'close');

  function screen() {
    const { active } = terminal.buffer;
    const lines = Array.from({ length: active.length }, (_, i) => active.getLine(i));
    const texts = lines.map((line) => (line.isWrapped ? '' : '\n') + line.translateToString(true));
    return texts.join('').trim();
  }

  return {
    type: (keys) => child.stdin.write(keys),
    shows: (pattern) => expect.poll(screen, { timeout: 30_000, interval: 20 }).toMatch(pattern),
    async ended() {
      const [code] = await closed;
      await new Promise((resolve) => terminal.write('', resolve));
      return { code, screen: screen(), written };
    },
  };
}
