import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Call, StartReason } from '../../../firmware/board/protocol.js';
import { vmHeapUse } from '../../../lib/build/vm-heap.js';
import type { VmTarget } from '../../../host-sim/targets/vm/target.js';
import { ask, callForever, exerciseLanguage, keepBuffer, recurseForever, relay } from './rig.js';

test('the translated VM with its native shortcuts computes what the original does', async () => {
  const expected = (await relay([exerciseLanguage], { target: 'vm' })).finish();
  expect(new Set(expected).size).toBe(33);
  for (const target of ['rp2040', 'esp32c3'] as const)
    expect((await relay([exerciseLanguage], { target })).finish()).toEqual(expected);
});

test.each([
  ['a full heap', Array(9).fill(keepBuffer(8000)), StartReason.OutOfMemory],
  ['a buffer over the limit', [keepBuffer(60_000)], StartReason.Exception],
  ['endless recursion', [recurseForever], StartReason.Exception],
  ['a loop that makes calls but never waits', [callForever], StartReason.Hang],
])('%s restarts the program for the same reason on every target', async (_, script, reason) => {
  for (const target of ['vm', 'rp2040', 'esp32c3'] as const) {
    const board = await relay(script, { target, afterRestart: [ask(Call.StartReason)] });
    expect(board.finish()).toEqual([`${reason}`]);
  }
});

test('a cut builtin whose name is put together at run time restarts the program in order', async () => {
  const files = {
    'firmware/relay.ts': readFileSync(new URL('fixtures/relay.devs.txt', import.meta.url), 'utf8'),
    'firmware/language.ts': `export async function exerciseLanguage(print: any, pass: any, makeCall: any) {
      try {
        print(typeof (Math as any)['RANDOM'.toLowerCase()]());
      } catch {}
    }`,
  };
  const options = { program: { entry: 'firmware/relay.ts', files }, afterRestart: [ask(Call.StartReason)] };
  expect((await relay([exerciseLanguage], { ...options, target: 'vm' })).finish()).toEqual(['number']);
  expect((await relay([exerciseLanguage], options)).finish()).toEqual([`${StartReason.Exception}`]);
});

test('the live heap is the same on both targets', async () => {
  const script = [keepBuffer(8000), keepBuffer(30_000)];
  const [onVm, onChip] = [await relay(script, { target: 'vm' }), await relay(script)];
  for (const board of [onVm, onChip]) {
    board.finish();
    board.run(50);
  }
  const expected = vmHeapUse((onVm.target as VmTarget).vm!.memory).liveBytes;
  expect(vmHeapUse(onChip.chipTarget.variable('vm_memory')).liveBytes).toBeCloseTo(expected, -2);
});
