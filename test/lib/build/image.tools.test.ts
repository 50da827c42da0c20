import { decodeBlock } from 'uf2';
import { expect, test } from 'vitest';
import { buildImage } from '../../../lib/build/rp2040/image.js';
import { buildNativePart, layerSources } from '../../../lib/build/native/native.js';
import { RP2040 } from '../../../lib/build/rp2040/chip.js';
import { loadBoard } from '../../../lib/catalogue/index.js';

const STORE_AT = 0x101fe000;
const pico = loadBoard('pico');
const parts = {
  board: pico,
  profile: { resources: [], edid: new Uint8Array(128), storeKey: 1 },
  bytecode: new Uint8Array(1001),
};

const blocksOf = (uf2: Uint8Array) =>
  Array.from({ length: uf2.length / 512 }, (_, i) => decodeBlock(uf2.slice(512 * i, 512 * (i + 1))));

test.each([false, true])('with resetSettings %s, the UF2 holds whole sectors', async (resetSettings) => {
  const { uf2, flashBytes } = await buildImage({ ...parts, resetSettings });
  const blocks = blocksOf(uf2);
  const pages = (at: number, sectors: number) => Array.from({ length: 16 * sectors }, (_, i) => at + 256 * i);
  expect(blocks.map((block) => block.flashAddress)).toEqual([
    ...pages(0x10000000, Math.ceil(flashBytes / 4096)),
    ...pages(STORE_AT, resetSettings ? 2 : 0),
  ]);
  for (const [blockNumber, { payload, ...block }] of blocks.entries()) {
    expect(block).toMatchObject({
      blockNumber,
      totalBlocks: blocks.length,
      boardFamily: 0xe48bff56,
      flags: 0x2000,
    });
    expect(payload).toHaveLength(256);
    if (block.flashAddress >= STORE_AT) expect(new Set(payload)).toEqual(new Set([0xff]));
  }
});

test('another pin map and program need no compiler', async () => {
  const first = await buildImage(parts);
  const announced: string[] = [];
  const board = { ...pico, pins: { ...pico.pins, HPD: { gpio: 22, activeLow: true } } };
  const second = await buildImage({ ...parts, board, announce: (message) => announced.push(message) });
  expect(announced).toEqual([]);
  expect(second.uf2.filter((byte, i) => byte !== first.uf2[i])).toEqual(Uint8Array.of(22, 1));
});

test('what does not fit, or is no RP2040 board, is refused', async () => {
  await expect(buildImage({ ...parts, bytecode: new Uint8Array(1_000_000) })).rejects.toThrow(
    'there is room for',
  );
  await expect(buildImage({ ...parts, board: loadBoard('esp32-devkitc') })).rejects.toThrow(
    'not an RP2040 board',
  );
});

test('a handler that would need flash fails the link', async () => {
  const sources = layerSources(RP2040);
  sources['restart.c'] = sources['restart.c'].replace(
    'WATCHDOG_US * COUNTS_PER_US',
    'WATCHDOG_US / retained[0]',
  );
  await expect(buildNativePart(RP2040, undefined, sources)).rejects.toThrow(
    /prohibited cross reference from \.ram_code/,
  );
});

test("the payload's Config ends where the compiler's does", async () => {
  const resources = [new Uint8Array(1), new Uint8Array(2), new Uint8Array(3)];
  const { uf2, symbols } = await buildImage({ ...parts, profile: { ...parts.profile, resources } });
  const flash = Buffer.concat(blocksOf(uf2).map((block) => block.payload));
  const end = symbols.get('payload')!.address + symbols.get('config')!.size;
  const lastFields = [8, 4].map((before) => flash.readUInt32LE(end - before - 0x10000000));
  expect(lastFields).toEqual([end, resources.length]);
});
