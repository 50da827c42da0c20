// Makes what a release publishes: node scripts/run.js release FOLDER [TAG]
import { execFileSync, execSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { NATIVE_CHIPS } from '../lib/build/native-chips.js';
import { prebuiltPartFolder } from '../lib/build/native/native.js';
import { listPanels } from '../lib/catalogue/index.js';
import { packagePath, packageVersion } from '../lib/support/paths.js';

function fail(message: string): never {
  console.error(`error: ${message}`);
  process.exit(1);
}

const [name, tag] = process.argv.slice(2);
if (!name) fail('name the folder for the release');
if (tag !== undefined && tag !== `v${packageVersion()}`)
  fail(`the tag is ${tag}, but package.json has version ${packageVersion()}`);
const folder = resolve(name);
mkdirSync(folder, { recursive: true });

const options = { cwd: packagePath(), stdio: 'inherit' } as const;
execSync('npm pack --loglevel warn', {
  ...options,
  env: { ...process.env, npm_config_pack_destination: folder },
});
for (const chip of NATIVE_CHIPS)
  if (!existsSync(prebuiltPartFolder(chip))) fail(`the package has no prebuilt ${chip.name} image`);

// With no compiler to find, each image is the one that the package gives its users.
for (const { id } of listPanels())
  for (const [board, file] of [
    ['pico', `panelctl-${id}.uf2`],
    ['esp32c3', `panelctl-${id}-esp32c3.bin`],
  ]) {
    const args = ['cli/panelctl.js', 'build', '--panel', id, '--board', board, '-o', join(folder, file)];
    execFileSync(process.execPath, args, { ...options, env: { ...process.env, PATH: '' } });
  }
for (const notice of ['LICENSE', 'NOTICE.md']) copyFileSync(packagePath(notice), join(folder, notice));
