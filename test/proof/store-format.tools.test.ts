// store-format.test.ts proves the vm target's store. These hold the image's to the same results and bytes.
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { Area, Call, EventKind, SaveEdid, StoreState } from '../../firmware/board/protocol.js';
import { ask, call, type Line, pass, relay } from '../firmware/native/rig.js';
import { flipped, StoreRig, STORES } from './store-rig.js';

const bytesOf = (text: string) => [...Buffer.from(text)];
const save = (settings: string, edid = SaveEdid.Stored) => [
  ...call(Call.Save, edid, 0, bytesOf(settings)),
  ...pass(1),
];

/** Starts a board on each image, and gives what it printed, and the flash before each operation and at the end. */
async function play(target: 'vm' | 'rp2040' | 'esp32c3', script: Line[], images: Buffer[]) {
  const board = await relay(script, { target });
  board.flash.eraseNs = 1e6;
  return images.map((image) => {
    board.target.halt();
    board.flash.bytes.set(image);
    const steps: number[] = [];
    board.flash.onOperation = () => steps.push(crc32(board.flash.bytes));
    board.target.start('power-on', 0);
    return { printed: board.finish(), steps, flash: crc32(board.flash.bytes) };
  });
}

async function expectAlike(script: Line[], images: Buffer[]) {
  const results = await play('rp2040', script, images);
  expect(results).toEqual(await play('vm', script, images));
  // This chip's ROM cuts a page into more operations.
  const outcomes = results.map((result) => ({ ...result, steps: expect.any(Array) }));
  expect(await play('esp32c3', script, images)).toEqual(outcomes);
  return results;
}

const look = [ask(Call.StoreState), ask(Call.Read, Area.Settings), ask(Call.Read, Area.Edid)];

test('whole, torn and damaged stores open alike, and take a save alike', async () => {
  const images = STORES.map(([, image]) => image);
  for (const [name, image] of STORES) {
    if (!['blank', 'with patches', 'of format 1 in both sectors'].includes(name)) continue;
    for (const edid of name === 'with patches' ? [SaveEdid.Stored, 'edid'] : ['edid'])
      for (let operation = 0; ; operation++) {
        const rig = new StoreRig(image);
        if (rig.save('torn', edid, [operation, 0.5])) break;
        rig.restart();
        images.push(rig.image());
      }
  }
  const [, patched] = STORES.find(([name]) => name === 'with patches')!;
  const lastPatchAt = patched.indexOf('D 10') - 14;
  for (const at of [0, 7, 17, 4088, 4092, ...[4, 9, 11, 13].map((field) => lastPatchAt + field)])
    images.push(flipped(patched, at, 0x40));
  const results = await expectAlike([...look, save('panel D 100'), ...look], images);
  expect(new Set(results.map(({ printed }) => printed[0])).size).toBe(5);
  expect(new Set(results.map(({ printed }) => printed.slice(3, 5).join()))).toEqual(
    new Set([`event ${EventKind.Saved} 1 0 0,${StoreState.Ok}`]),
  );
});

test('saves fill a sector alike', async () => {
  const settings = (n: number) => `${'h'.repeat(500)}${(37 * n) % 101}${'t'.repeat(521)}`;
  const script = [
    call(Call.ServeEdid, 0, 0, Array(1024).fill(7)),
    save(settings(0), SaveEdid.Served),
    ...[1, 1, 3, 8, 0].map((n) => save(settings(n))),
    ...['a', 'b', 'c', 'd'].map((letter) => save(letter.repeat(450))),
    save(''),
    save('', SaveEdid.None),
    ...look,
  ];
  const [{ steps }] = await expectAlike(script, [STORES[0][1]]);
  expect(steps.length).toBeGreaterThan(50);
});
