// The shell with piped input, on every master.
import { expect, test } from 'vitest';
import { command, node, project } from '../support/command.ts';
import { cloud } from '../support/context.ts';

const shell = (input, cwd?) =>
  node([command, 'shell', '--quiet', '--master', cloud?.master ?? 'local[1]'], { input, cwd });

test('what is defined or imported at the prompt reaches the tasks', async () => {
  const folder = project({ 'twice.ts': 'export const twice = (x: number) => 2 * x;' });
  const input = `
    import camelcase from 'camelcase';
    import { basename } from 'node:path'
    import { twice } from './twice.ts'
    const factor: number = 3, { performance = 10 } = await Promise.resolve({})
    const early = late(); function late() { return 1 }
    enum Unit { Metre = 'm' }
    class Length {
      constructor(readonly size: number) {}
      get text() { return [1].map(() => this.size + Unit.Metre)[0] }
    }
    const lengths = sc.range(3)
      .map((x) => twice(x) * factor + performance + early)
      .map((size) => new Length(size))
    lengths.map(({ text }) => camelcase(basename(\`/is-\${text}\`))).collect()
    const factor = 0
    lengths.first()
    _.text
    { count: await lengths.count() }
    sc.range(2).map(() => TaskContext.get().attemptNumber).sum()
  `;
  expect(await shell(input, folder)).toEqual({
    code: 0,
    stdout: "[ 'is11M', 'is17M', 'is23M' ]\nLength { size: 11 }\n'11m'\n{ count: 3 }\n0\n",
    stderr: '',
  });
});

test("piped input ends at the first error, which names the user's line", async () => {
  const { code, stdout, stderr } = await shell(
    "1\nsc.range(1).foreach((): void => {\n  throw new Error('No good.')\n})\n2",
  );
  expect({ code, stdout }).toEqual({ code: 1, stdout: '1\n' });
  expect(stderr).toMatch(
    /^Error: No good\.\n {2}\(at shell:input-2:2:9, in stage 0.*\)\n {2}Record: 0\n$/,
  );
});
