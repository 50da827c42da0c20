import { createHash } from 'node:crypto';
import { beforeEach, expect, test, vi } from 'vitest';
import { flashEsp32c3 } from '../../../cli/flash/esp32c3/index.js';
import { holdsLeftovers } from '../../../cli/flash/esp32c3/leftovers.js';
import { flashRp2040 } from '../../../cli/flash/rp2040.js';
import { STORE_OFFSET } from '../../../lib/build/esp32c3/flash-map.js';
import { computerWith } from '../drive.js';
import { type ChipModel, chipWith, silence } from './chip-model.js';
import { plugIn, SYSTEMS } from './computer-model.js';

const noise = (bytes: number) => createHash('shake128', { outputLength: bytes }).update('panelctl').digest();
/** Two blocks, however it is compressed. */
const image = Buffer.concat([Buffer.from([0xe9, 1, 2, 0x10]), noise(17_002)]);
const erased = () => Buffer.alloc(8192, 0xff);
const storeOf = (chip: ChipModel) => chip.flash.subarray(STORE_OFFSET, STORE_OFFSET + 8192);
const hasImage = (chip: ChipModel) => chip.flash.subarray(0, image.length).equals(image);

/** As a first save leaves it. */
function savedStore() {
  const store = erased().fill(0, 4084, 4088).fill(0, 4092, 4096).fill(0, 8184, 8188);
  store.write('PCTL\x02\x00', 4096, 'latin1');
  return store;
}

let said = '';
beforeEach(() => {
  said = '';
  vi.spyOn(console, 'error').mockImplementation((text) => (said += `${text}\n`));
  const printed = vi.spyOn(console, 'log').mockClear();
  return () => expect(printed).not.toHaveBeenCalled();
});

test.each([
  ['Linux', true],
  ['macOS', false],
  ['Windows', true],
])(
  'on %s a running board is flashed with no reset by its lines, and keeps its settings',
  async (system, dropsPort) => {
    const chip = chipWith({ dropsPort });
    storeOf(chip).set(savedStore());
    const computer = plugIn([chip], SYSTEMS[system]);
    const outcome = await flashEsp32c3(image, { port: computer.sockets[0].path }, computer);
    expect(outcome).toContain('runs panelctl 0.1.0 on esp32c3');
    expect([hasImage(chip), storeOf(chip).equals(savedStore())]).toEqual([true, true]);
    expect([chip.lineResets, chip.isArmed, computer.sockets[0].kill]).toEqual([0, false, undefined]);
  },
);

test.each([
  ["another firmware's data", noise(8192), false],
  ['the saved settings', savedStore(), true],
])(
  'a board that was plugged in with BOOT held is rid of %s, and says so',
  async (what, store, resetSettings) => {
    const chip = chipWith({ holdsBoot: true });
    chip.flash.fill(0x5a, STORE_OFFSET - 1, STORE_OFFSET + 8193).set(store, STORE_OFFSET);
    await flashEsp32c3(image, { resetSettings }, plugIn([chip]));
    expect([hasImage(chip), storeOf(chip).equals(erased())]).toEqual([true, true]);
    expect([chip.flash[STORE_OFFSET - 1], chip.flash[STORE_OFFSET + 8192]]).toEqual([0x5a, 0x5a]);
    expect(said).toContain(`Erasing ${what}`);
  },
);

test('a store of ours, damaged or torn, is not taken for leftovers', () => {
  const stores = {
    erased: erased(),
    'no header': savedStore().fill(0x13, 4096, 4352),
    'no marks': savedStore().fill(0x13, 4084, 4096).fill(0x13, 8180),
    'a torn first save': erased().fill(0, 4084, 4088).fill(0x50, 4096, 4097),
    'one sector overwritten': savedStore().fill(0x13, 4096),
    noise: noise(8192),
    zeros: Buffer.alloc(8192),
    'a file system': Buffer.concat([erased().subarray(16), Buffer.from('littlefs        ')]),
    'a short record': erased().fill(0xfe, 0, 1),
  };
  const leftovers = Object.entries(stores).filter(([, store]) => holdsLeftovers(store));
  expect(leftovers.map(([name]) => name)).toEqual(['noise', 'zeros', 'a file system', 'a short record']);
});

test.each([
  [{ chipId: 9 }, 'the chip is an ESP32-S3, and the image is for an ESP32-C3'],
  [{ flash: Buffer.alloc(1 << 20) }, 'has 1MB of flash, and the saved settings need 2MB'],
  [{ flash: Buffer.alloc(0) }, 'does not say its size'],
  [{ securityFlags: 1 }, 'signed or encrypted'],
  [{ securityFlags: 4 }, 'signed or encrypted'],
  [{ cryptCount: 7 }, 'signed or encrypted'],
])('chip %# is refused before anything is written', async (parts, cause) => {
  const chip = chipWith({ holdsBoot: true, ...parts });
  await expect(flashEsp32c3(image, {}, plugIn([chip]))).rejects.toThrow(
    new RegExp(`${cause}.*Nothing was written.$`),
  );
  expect(chip.flash[1]).not.toBe(image[1]);
});

test('a byte that does not take is found', async () => {
  const chip = chipWith({ holdsBoot: true, deadByte: 2 });
  await expect(flashEsp32c3(image, {}, plugIn([chip]))).rejects.toThrow(/MD5 .* unfinished. Hold BOOT/);
});

test('a pulled cable is named, and a board that kept its power is flashed from the middle of a packet', async () => {
  const chip = chipWith({ holdsBoot: true });
  const computer = plugIn([chip]);
  storeOf(chip).set(savedStore());
  chip.onFlashBlock = () => computer.sockets[0].unplug();
  await expect(flashEsp32c3(image, { resetSettings: true }, computer)).rejects.toThrow(
    /has gone; check its cable/,
  );
  expect([hasImage(chip), storeOf(chip).equals(savedStore())]).toEqual([false, true]);

  chip.onFlashBlock = undefined;
  chip.receive(Buffer.from([0xc0, 0, 0x11, 0x10]));
  computer.sockets[0].plug();
  await flashEsp32c3(image, {}, computer);
  expect(hasImage(chip)).toBe(true);
});

test('firmware that does not answer afterwards is no success', async () => {
  const computer = plugIn([chipWith({ holdsBoot: true, program: silence })]);
  await expect(flashEsp32c3(image, {}, { ...computer, restartMs: 0 })).rejects.toThrow('does not answer');
});

test("a blank board, or another's, is left alone, and the user is told to hold BOOT", async () => {
  const chips = [chipWith({ flash: erased() }), chipWith({ program: silence })];
  await expect(flashEsp32c3(image, {}, plugIn(chips))).rejects.toThrow(
    /ACM0 or .*ACM1 runs panelctl .* Hold BOOT/,
  );
  expect(chips.map(({ lineResets, heard }) => [lineResets, heard.includes('\x03')])).toEqual([
    [0, false],
    [0, false],
  ]);
});

test('with two boards, a busy one, none, or the wrong kind of destination, it says what to do', async () => {
  const chips = [chipWith(), chipWith({ holdsBoot: true })];
  const computer = plugIn(chips);
  const flash = (options = {}, listPorts = computer.listPorts) =>
    flashEsp32c3(image, options, { ...computer, listPorts });
  await expect(flash()).rejects.toThrow('more than one board');
  const port = computer.sockets[0].path;
  await expect(flashRp2040(image, { port }, computerWith(computer))).rejects.toThrow('add --board esp32c3');
  computer.sockets[0].isBusy = true;
  await expect(flash()).rejects.toThrow(/another program is using it. .* --port/);
  await expect(flash({ port })).rejects.toThrow(/another program is using it$/);
  await expect(flash({}, async () => [])).rejects.toThrow('no board was found. Hold BOOT');
  await expect(flash({ port: '/model/none' })).rejects.toThrow('there is no such port');
  await expect(flash({ port: 'a' }, async () => [{ path: 'a', vendorId: '2e8a' }])).rejects.toThrow(
    '303A:1001',
  );
  await expect(flash({ drive: 'E:' })).rejects.toThrow('has no drive');
  await expect(flash({ port: 'tcp://127.0.0.1:7040' })).rejects.toThrow('serial port of a real board');
  expect(chips[0].heard).not.toContain('bootloader');
  expect(chips.map(hasImage)).toEqual([false, false]);
});
