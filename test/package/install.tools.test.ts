import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { NATIVE_CHIPS } from '../../lib/build/native-chips.js';
import { cacheFolder, packagePath } from '../../lib/support/paths.js';
import { openInstalledUi } from './installed-ui.js';

const root = mkdtempSync(join(tmpdir(), 'panelctl install '));
const gitRoot = mkdtempSync(join(tmpdir(), 'panelctl-git-'));
const repository = join(root, 'repository');

function folder(...parts: string[]) {
  mkdirSync(join(root, ...parts), { recursive: true });
  return join(root, ...parts);
}

function sh(cwd: string, command: string, args: string[], env = {}) {
  return execFileSync(command, args, {
    cwd,
    env: { ...process.env, NO_COLOR: '1', ...env },
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

const onlyNode = folder('only node');
symlinkSync(process.execPath, join(onlyNode, 'node'));

/** A PATH without the cross-compilers. Nor has it make, so npm gives up at once on optional addons. */
function withoutCompilers() {
  const links = folder('no compilers');
  const paths = process.env.PATH!.split(delimiter).filter(existsSync).reverse();
  const commands = new Map(
    paths.flatMap((path) => readdirSync(path).map((name) => [name, join(path, name)])),
  );
  for (const [name, path] of commands)
    if (name !== 'make' && !NATIVE_CHIPS.some(({ compiler }) => name.startsWith(compiler.prefix)))
      symlinkSync(path, join(links, name));
  return links;
}

// What the other tests have compiled is not compiled again.
const sharedCache = { PANELCTL_CACHE: cacheFolder() };

const snapshot = (path: string) =>
  readdirSync(path, { recursive: true, encoding: 'utf8' }).map((name) => [
    name,
    statSync(join(path, name)).mtimeMs,
  ]);

// A repository of the working tree as it is now, with nothing built.
beforeAll(() => {
  const files = sh(packagePath(), 'git', [
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ]).split('\0');
  for (const file of files)
    if (file && existsSync(packagePath(file))) cpSync(packagePath(file), join(repository, file));
  sh(repository, 'git', ['init', '-q']);
  sh(repository, 'git', ['add', '-A']);
  sh(repository, 'git', [
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-qm',
    'test',
  ]);
});
afterAll(() => [root, gitRoot].forEach((path) => rmSync(path, { recursive: true, force: true })));

const SOURCES = {
  'npm pack': () => {
    symlinkSync(packagePath('node_modules'), join(repository, 'node_modules'));
    sh(repository, 'npm', ['pack', '--pack-destination', folder('packed')], sharedCache);
    return join(root, 'packed', readdirSync(folder('packed'))[0]);
  },
  'a git URL': () => {
    const clone = join(gitRoot, 'panelctl.git');
    sh(root, 'git', ['clone', '-q', '--bare', repository, clone]);
    return `git+${pathToFileURL(clone)}`;
  },
};

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  // The package is packed with the compilers, and the git URL installed without them.
  const isPacked = source === 'npm pack';
  const project = folder(source, 'project');
  const installed = join(project, 'node_modules', 'panelctl');
  const command = join(project, 'node_modules', '.bin', 'panelctl');

  beforeAll(() => {
    writeFileSync(join(project, 'package.json'), '{ "type": "module", "private": true }');
    sh(project, 'npm', ['install', '--prefer-offline', '--no-audit', SOURCES[source]()], {
      ...sharedCache,
      ...(!isPacked && { PATH: withoutCompilers() }),
    });
  });

  test('sim and verify need no compiler and no cache, and build works; all write only where asked', () => {
    const [work, home] = [folder(source, 'work'), folder(source, 'home')];
    const before = snapshot(installed);
    const env = { HOME: home, XDG_CACHE_HOME: '', PANELCTL_CACHE: '', PATH: onlyNode };
    expect(sh(work, command, ['sim', '--html', 'run.html'], env)).toContain('OK: every limit was kept.');
    expect(JSON.parse(sh(work, command, ['verify', '--sim', '--json'], env))).toMatchObject({ ok: true });
    const build = (board: string, more = {}) =>
      sh(work, command, ['build', '--board', board, '-o', board], { ...env, ...more });
    if (!isPacked) expect(() => build('pico')).toThrow('sudo apt install gcc-arm-none-eabi');
    expect(build('pico', isPacked ? {} : { ...sharedCache, PATH: process.env.PATH })).toMatch(/bytecode \d/);
    expect(build('esp32-devkitc', sharedCache)).toMatch(/bytecode \d/);
    expect(readFileSync(join(work, 'pico'), 'latin1')).toMatch(/^UF2\n/);
    expect([readdirSync(work).sort(), readdirSync(home)]).toEqual([
      ['esp32-devkitc', 'pico', 'run.html'],
      [],
    ]);
    expect(snapshot(installed)).toEqual(before);
    expect(readFileSync(join(installed, 'NOTICE.md'), 'utf8')).toContain(
      'Copyright (c) Microsoft Corporation',
    );
  });

  if (isPacked)
    test("it carries every chip's image, and builds and runs each with Node alone", () => {
      const prebuilt = readdirSync(join(installed, 'dist', 'prebuilt')).map((name) => name.split('-')[0]);
      expect(prebuilt).toEqual(expect.arrayContaining(NATIVE_CHIPS.map(({ id }) => id)));
      const work = folder(source, 'emulated');
      writeFileSync(join(work, 'short.txt'), '900 type version\n950 end\n');
      const env = { PATH: onlyNode, PANELCTL_CACHE: join(work, 'cache') };
      for (const { id } of NATIVE_CHIPS)
        expect(sh(work, command, ['sim', '--target', id, '--scenario', 'short.txt'], env)).toContain(
          'OK: every limit was kept.',
        );
      expect(sh(work, command, ['build', '--board', 'esp32c3', '-o', 'c3.bin'], env)).toContain('free RAM');
      expect(readdirSync(work)).toEqual(['c3.bin', 'short.txt']);
    });

  if (isPacked)
    test('ui --sim serves its page and an image with Node alone', async () => {
      const work = folder(source, 'ui');
      const url = await openInstalledUi(command, work, {
        PATH: onlyNode,
        PANELCTL_CACHE: join(work, 'cache'),
      });
      expect(await (await fetch(`${url}image?panel=G156HAN03.0&board=pico`)).text()).toMatch(/^UF2\n/);
      expect(readdirSync(work)).toEqual([]);
    });

  test("the docs' example type-checks and passes under vitest", () => {
    const example = /```ts\n(.*?)```/s.exec(readFileSync(packagePath('docs', 'scenarios.md'), 'utf8'))![1];
    writeFileSync(join(project, 'panel.test.ts'), example);
    cpSync(packagePath('panels', 'B156HAN04.5.json'), join(project, 'my-panel.json'));
    for (const name of ['vitest', '@types'])
      symlinkSync(packagePath('node_modules', name), join(project, 'node_modules', name));
    const tool = (path: string, ...args: string[]) =>
      sh(project, process.execPath, [packagePath('node_modules', path), ...args]);
    tool(
      'typescript/bin/tsc',
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      'panel.test.ts',
    );
    expect(tool('vitest/vitest.mjs', 'run')).toMatch(/Tests +1 passed/);
  });
});
