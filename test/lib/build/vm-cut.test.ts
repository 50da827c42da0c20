import { expect, test } from 'vitest';
import { compileProgram, firmwareBytecode } from '../../../lib/build/bytecode.js';
import { encodePayload } from '../../../lib/build/native/payload.js';
import { loadBoard } from '../../../lib/catalogue/index.js';

const profile = { resources: [], edid: new Uint8Array(128), storeKey: 1 };
const encode = (bytecode: Uint8Array) =>
  encodePayload({ board: loadBoard('pico'), crystalStartMs: 1, profile, bytecode }, 0);

const SOURCE = `
import * as ds from '@devicescript/core';
import { Image } from '@devicescript/graphics';

// Named outright, or by DeviceScript's library.
Math.random();
(Buffer.alloc(4) as any).fillRandom();
Image.alloc(1, 1, 1);
debugger;
setTimeout(() => {}, 5);
ds.gpio(1);
await new ds.Button().reading.read();
console.log(ds.Button.spec);

// Through another variable, and by a computed name.
const holder: any = Buffer;
holder.digest();
const key = 'encrypt';
(Buffer.alloc(1) as any)[key]();
(Math as any)['randomInt'](3);

// The program's own fields may have the names of builtins that are cut.
const own = { log: 1, reboot: 2, width: 3 };
console.log(own.log, own.reboot, own.width, Math.floor(0.5));
`;

test('a payload is refused with the name of each cut thing that its program uses', async () => {
  const bytecode = await compileProgram({ entry: 'firmware/cut.ts', files: { 'firmware/cut.ts': SOURCE } });
  const names = [
    ...['Buffer.digest', 'Buffer.prototype.encrypt', 'Buffer.prototype.fillRandom'],
    ...['GPIO', 'GPIO.prototype.mode', 'Image.alloc', 'Math.random', 'Math.randomInt'],
    "a Jacdac service's specification",
    ...['ds._allocRole', 'ds.millis', 'ds.spiConfigure', 'ds.spiXfer', 'the debugger statement'],
  ];
  const message = `the firmware uses what is cut from the image's VM: ${names.join(', ')}. The list`;
  encode(await firmwareBytecode());
  expect(() => encode(bytecode)).toThrow(message);
  // A refusal is not remembered as a pass.
  expect(() => encode(bytecode)).toThrow(message);
});
