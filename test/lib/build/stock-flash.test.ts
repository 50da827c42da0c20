import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { buildProfile } from '../../../lib/build/profile.js';
import { devsBoard } from '../../../lib/build/stock/devs-board.js';
import { explainDevsFailure, flashStockBoard } from '../../../lib/build/stock/flash.js';
import { stockRuntime } from '../../../lib/build/stock/runtime-release.js';
import { devicescriptCliFolder } from '../../../lib/build/vm-module.js';
import { cacheFolder } from '../../../lib/support/paths.js';
import { C3 } from '../../firmware/stock/support.js';
import { scratchFolder } from '../../support/cli.js';
import { EDP } from '../../support/sim.js';

const NAME = 'devicescript-esp32c3-esp32c3_bare-0x0.bin';
const build = { board: C3, profile: buildProfile({ board: C3, panel: EDP }) };
const digest = (algorithm: string, bytes: Buffer) => createHash(algorithm).update(bytes).digest();

// A made-up runtime must never reach the user's own cache.
beforeEach(() => {
  const before = process.env.PANELCTL_CACHE;
  process.env.PANELCTL_CACHE = scratchFolder();
  return () => {
    if (before === undefined) delete process.env.PANELCTL_CACHE;
    else process.env.PANELCTL_CACHE = before;
  };
});

/** A bootloader and an application, each with one segment of 1, 2, 4, 8, and a table of one partition. */
function espRuntime(chipId = 5, flashOffset = 0) {
  const program = Buffer.alloc(48);
  program.set([0xe9, 1]);
  program[12] = chipId;
  program.set([1, 0, 0, 0, 0, 4, 0, 0, 0, 1, 2, 4, 8], 23);
  program[47] = 0xef ^ 15;
  const partition = Buffer.from('aa50'.padEnd(64, '0'), 'hex');
  const flash = Buffer.alloc(0x10000 + 80, 0xff);
  for (const at of [flashOffset, 0x10000]) flash.set([...program, ...digest('sha256', program)], at);
  flash.set([...partition, 0xeb, 0xeb], 0x8000);
  flash.set(digest('md5', partition), 0x8030);
  return flash.subarray(flashOffset);
}

function uf2Runtime() {
  const file = Buffer.alloc(1024);
  for (const block of [0, 1]) {
    file.write('UF2\n', 512 * block);
    file.set([block, 0, 0, 0, 2], 512 * block + 20);
    file.writeUInt32LE(0x0ab16f30, 512 * block + 508);
  }
  return file;
}

const flipped = (at: number, file = espRuntime()) => file.fill(file[at] ^ 1, at, at + 1);

/** Like GitHub, it sends each request on to where the file is. */
async function publisher(file: Buffer, status = 200) {
  const requests: string[] = [];
  const server = createServer(({ url }, response) => {
    if (url === '/file') return void response.writeHead(status).end(file);
    requests.push(url!);
    response.writeHead(302, { location: '/file' }).end();
  });
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  return { publisherUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests, close };
}

/** Notes its arguments. As `bundle` it writes an image; as `flash` it has a CP2102 on its port. */
function fakeDevs() {
  const folder = scratchFolder();
  const [devsScript, log] = [join(folder, 'devs.cjs'), join(folder, 'log')];
  writeFileSync(
    devsScript,
    `const fs = require('fs');
    const args = process.argv.slice(2);
    fs.appendFileSync(${JSON.stringify(log)}, JSON.stringify([process.cwd(), ...args]) + '\\n');
    const baud = args.find((arg) => arg.startsWith('--baud='))?.slice(7) ?? 1500000;
    if (args[0] === 'bundle') fs.writeFileSync('.devicescript/bin/bundle-runtime-0x0.bin', '');
    else if (baud > 1000000) throw new Error('No serial data received');`,
  );
  const calls = () =>
    readFileSync(log, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line) as string[]);
  return { devsScript, calls, hasRun: () => existsSync(log) };
}

test('flashing joins the checked runtime with the program, and writes it at a rate that a CP2102 can do', async () => {
  const { devsScript, calls } = fakeDevs();
  const { publisherUrl } = await publisher(espRuntime());
  await flashStockBoard({ ...build, port: 'a port; with $(words)', devsScript, publisherUrl });
  const [[folder, ...bundle], [, ...flash]] = calls();
  const { id } = devsBoard(C3);
  const image = join(folder, '.devicescript', 'bin', 'bundle-runtime-0x0.bin');
  expect(bundle).toEqual(['bundle', '--ignore-missing-config', '--board', id, 'firmware/stock-main.ts']);
  const [start, end] = [
    ['flash', 'esp32', '--board', id, '--once'],
    ['--port=a port; with $(words)', '--baud=460800'],
  ];
  expect(flash).toEqual([...start, '--file', image, ...end]);

  // With --remote, the real `devs` finds its runtime as `bundle` does, adds the board, and writes to no chip.
  const offline = join(folder, 'offline.cjs');
  writeFileSync(offline, 'globalThis.fetch = () => Promise.reject(new Error("it went to the network"));');
  const devs = join(devicescriptCliFolder(), 'devicescript');
  const real = spawnSync(process.execPath, ['-r', offline, devs, ...start, ...end, '--remote'], {
    cwd: folder,
    env: { ...process.env, NO_UPDATE_NOTIFIER: '1', XDG_CONFIG_HOME: folder },
    encoding: 'utf8',
  });
  expect(real).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`using cached .devicescript/cache/${NAME}`),
  });
});

test.each([
  ['esp32c3', espRuntime(), `devicescript-esp32/releases/download/v2.16.1/${NAME}`],
  [
    'esp32',
    espRuntime(0, 0x1000),
    'devicescript-esp32/releases/download/v2.16.1/devicescript-esp32-esp32_bare-0x1000.bin',
  ],
  ['rp2040', uf2Runtime(), 'devicescript-pico/releases/download/v2.16.1/devicescript-rp2040-pico.uf2'],
])(
  'the runtime for %s comes from one release, once, and again if its copy is damaged',
  async (chip, file, path) => {
    const { publisherUrl, requests } = await publisher(file);
    const said: string[] = [];
    const get = () => stockRuntime(chip, { publisherUrl, announce: (text) => said.push(text) });
    const { name } = await get();
    expect((await get()).bytes.equals(file)).toBe(true);
    expect(requests).toEqual([`/${path}`]);
    expect(said.at(-1)).toContain(digest('sha256', file).toString('hex'));

    writeFileSync(join(cacheFolder('stock', 'v2.16.1'), name), file.subarray(0, -1));
    expect((await get()).bytes.equals(file)).toBe(true);
    expect(requests).toHaveLength(2);
  },
);

test.each([
  ['its bootloader is missing', Buffer.from('<html>Sign in to use this network</html>')],
  ['its bootloader is missing', Buffer.alloc(0)],
  ['its bootloader is for another chip', espRuntime(9)],
  ['its bootloader fails its checksum', flipped(33)],
  ['its partition table fails its MD5', flipped(0x8004)],
  ['its application is cut short', espRuntime().subarray(0, 0x10000 + 34)],
  ['its application fails its SHA-256', flipped(0x10004)],
  ['it is larger than any runtime', Buffer.alloc(5 << 20)],
])('nothing is flashed or kept if %s (%#)', async (problem, file) => {
  const { devsScript, hasRun } = fakeDevs();
  const { publisherUrl } = await publisher(file);
  await expect(flashStockBoard({ ...build, devsScript, publisherUrl })).rejects.toThrow(problem);
  expect([hasRun(), existsSync(join(cacheFolder('stock', 'v2.16.1'), NAME))]).toEqual([false, false]);
});

test('a UF2 runtime that ends a block early is refused', async () => {
  const server = await publisher(uf2Runtime().subarray(0, 512));
  await expect(stockRuntime('rp2040', server)).rejects.toThrow('lacks some blocks');
});

test('a failed download names its cause, and the place for a copy that was fetched elsewhere', async () => {
  const server = await publisher(Buffer.alloc(0), 404);
  const path = join(cacheFolder('stock', 'v2.16.1'), NAME);
  await expect(stockRuntime('esp32c3', server)).rejects.toThrow('could not be downloaded (HTTP 404)');
  server.close();
  await expect(stockRuntime('esp32c3', server)).rejects.toThrow(`/${NAME} as ${path}`);
  writeFileSync(path, espRuntime());
  expect((await stockRuntime('esp32c3', server)).name).toBe(NAME);
  await expect(stockRuntime('stm32', server)).rejects.toThrow(/no runtime for stm32, only for esp32, /);
});

test.each([
  ['esptool.py not found; please install it by running:', /pip install/],
  ['fatal error: port /dev/ttyUSB9 not found', /board was not found/],
  ['no viable ports found; try --all-serial', /board was not found/],
  ["more than one port viable; use '--port /dev/ttyUSB0'", /name one with --port/],
  ["could not open port /dev/ttyUSB0: [Errno 13] Permission denied: '/dev/ttyUSB0'", /dialout/],
  ["Chip mismatch: connected device has 'esp32' chip", /another --board/],
  ['first\nsomething new', /`devs` failed:\n {2}first\n {2}something new/],
])('explains "%s"', (output, advice) => {
  expect(explainDevsFailure(output).message).toMatch(advice);
});
