// node scripts/run.js test all|host [VITEST ARGUMENTS]
// node scripts/run.js test soak [sweep|storm] [VITEST ARGUMENTS]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { build } from 'esbuild';
import { firmwareBytecode } from '../lib/build/bytecode.js';
import { NATIVE_CHIPS } from '../lib/build/native-chips.js';
import { buildNativePart } from '../lib/build/native/native.js';
import { packagePath } from '../lib/support/paths.js';
import { requireDebianPackages } from './debian-packages.js';
import { runNode } from './run-node.js';

const [suite, ...extra] = process.argv.slice(2);
const only = suite === 'soak' && ['sweep', 'storm'].includes(extra[0]) ? extra.shift() : undefined;
const SHORT_OUTPUT = ['--reporter=./dist/scripts/test-reporter.js', '--silent=passed-only'];
const SUITES: Record<string, { files?: string[]; env?: NodeJS.ProcessEnv }> = {
  all: {},
  host: { env: { PANELCTL_HOST_TESTS: '1' } },
  soak: { files: ['test/proof/sweep', 'esp32c3/rv32'], env: { PANELCTL_SOAK: '1' } },
};

async function soakStorms(): Promise<void> {
  const outfile = packagePath('dist', 'test', 'proof', 'storm-soak.js');
  const entryPoints = [packagePath('test', 'proof', 'storm-soak.ts')];
  await build({ entryPoints, outfile, bundle: true, packages: 'external', format: 'esm', platform: 'node' });
  const exits = await Promise.all(
    ['shipped', 'generated'].map((half) => once(fork(outfile, [half]), 'exit')),
  );
  if (exits.some(([status]) => status !== 0)) process.exit(1);
}

// Built here once, or each test worker would build them at the same time.
await firmwareBytecode(console.log);
if (suite !== 'host') {
  requireDebianPackages();
  await Promise.all(NATIVE_CHIPS.map((chip) => buildNativePart(chip, console.log)));
}
if (suite === 'soak' && only !== 'sweep') await soakStorms();
const { files = [], env } = SUITES[suite];
const colour = process.stdout.isTTY ? [] : ['--no-color'];
const output = extra.some((arg) => arg.startsWith('--reporter')) ? [] : SHORT_OUTPUT;
if (only !== 'storm')
  runNode('node_modules/vitest/vitest.mjs', ['run', ...output, ...colour, ...files, ...extra], env);
