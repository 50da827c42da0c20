import { describe, expect, test } from 'vitest';
import { parseScenario } from '../../../host-sim/sim/scenario.js';
import { EDP, longEdid, ownViolations, uploadLines } from '../../support/sim.js';
import { BOARDS, stockBench } from './support.js';

describe.each(BOARDS)('$id', (board) => {
  // The model throws if the controller uses the bus while the source is on it.
  async function start(prepare: (stock: Awaited<ReturnType<typeof stockBench>>) => void = () => {}) {
    const stock = await stockBench({ board });
    prepare(stock);
    const { bench, target } = stock;
    const transfer = (messages: string) => {
      parseScenario(`0 i2c ${messages}`).events[0].action(bench);
      bench.runFor(40);
      return bench.i2cResults.at(-1)!;
    };
    const untilOffered = () => stock.until(() => bench.world.level('SOURCE_HPD'));
    return { ...stock, eeprom: target.eeprom, transfer, untilOffered };
  }

  test('a blank one is written before SOURCE_HPD rises, and never again', async () => {
    const { bench, eeprom, transfer, untilOffered } = await start(({ target }) =>
      target.eeprom.bytes.fill(0xff),
    );
    untilOffered();
    expect(eeprom.pageWrites).toHaveLength(16);
    expect(transfer('w1@0x50 0x00 r128').read).toBe(Buffer.from(EDP.edid).toString('hex'));
    bench.interrupt('reset', 1);
    untilOffered();
    expect(eeprom.pageWrites).toHaveLength(16);
  });

  test('reading one that is right writes nothing, though it is unprotected', async () => {
    const { eeprom, untilOffered } = await start(({ target }) =>
      Object.defineProperty(target.eeprom, 'protected', { get: () => false, set: () => {} }),
    );
    untilOffered();
    expect(eeprom.pageWrites).toEqual([]);
  });

  test('only the pages that differ are written', async () => {
    const { eeprom, untilOffered } = await start(({ target }) => {
      for (const offset of [9, 10, 127]) target.eeprom.bytes[offset] ^= 1;
    });
    untilOffered();
    expect(eeprom.pageWrites).toEqual([8, 120]);
  });

  test('the source cannot write to it', async () => {
    const { eeprom, transfer, untilOffered } = await start(({ target }) => target.eeprom.bytes.fill(0));
    untilOffered();
    transfer('w2@0x50 0x08 0xaa');
    expect(eeprom.bytes.subarray(0, 128)).toEqual(Uint8Array.from(EDP.edid));
  });

  test('an upload of two blocks comes with a hot-plug, once the panel is off, and lasts if saved', async () => {
    const { bench, recording, ask, untilLit, transfer, untilOffered } = await start();
    const edid = longEdid(2);
    const served = () => (untilOffered(), transfer('w1@0x50 0x00 r256').read);
    untilLit();
    expect(ask(...uploadLines(edid))).toBe('ok');
    expect(served()).toBe(edid.toString('hex'));
    expect(recording.edgesMs('SOURCE_HPD', 1)[1] - recording.edgesMs('SOURCE_HPD', 0)[0]).toBeGreaterThan(
      100,
    );
    expect(recording.edgesMs('LCD_VCC_EN', 0)[0]).toBeLessThan(recording.edgesMs('SOURCE_HPD', 0)[0]);

    expect(ask('save', ...uploadLines(longEdid(1).fill(0, 0, 1)))).toBe('ok');
    bench.interrupt('power-on', 10);
    expect(served()).toBe(edid.toString('hex'));
    expect(ownViolations(bench.finish())).toEqual([]);
  });

  test('an upload that it cannot hold is refused', async () => {
    const { ask, eeprom } = await start();
    expect(ask('edid begin 384')).toMatch(/^error: an EDID has 128-256 bytes here/);
    expect(eeprom.pageWrites).toEqual([]);
  });

  test('a write that a power cut tears is mended at the next start', async () => {
    const { bench, eeprom, untilOffered } = await start(({ target }) => target.eeprom.bytes.fill(0));
    const cutInThirdWrite = () =>
      eeprom.pageWrites.length < 3
        ? bench.clock.after(1e6, cutInThirdWrite)
        : bench.interrupt('power-on', 10);
    cutInThirdWrite();
    untilOffered();
    expect(eeprom.pageWrites.slice(0, 5)).toEqual([0, 8, 16, 16, 24]);
    expect(eeprom.bytes.subarray(0, 128)).toEqual(Uint8Array.from(EDP.edid));
  });

  test.each(['missing', 'stuck protected'])(
    'one that is %s is reported, and never offered',
    async (fault) => {
      const { bench, recording, ask } = await start(({ target: { eeprom } }) => {
        eeprom.bytes.fill(0xff);
        if (fault === 'missing') eeprom.present = false;
        else Object.defineProperty(eeprom, 'protected', { get: () => true, set: () => {} });
      });
      bench.runFor(1500);
      expect(ask('log')).toMatch(/EEPROM/i);
      expect(ask('edid reset')).toMatch(/^error: the EEPROM did not take the EDID/);
      expect(recording.edgesMs('SOURCE_HPD', 1)).toEqual([]);
    },
  );

  test.each([
    ['lit', 'on', false],
    ['powered for its AUX channel', 'aux', false],
    ['powered, and was never offered to the source', 'aux', true],
  ])('a stuck bus never stops the VM while the panel is %s', async (_, mode, stuckAtStart) => {
    const { bench, target, ask, until, nowMs } = await start(
      ({ target }) => (target.bus.stuck = stuckAtStart),
    );
    const isPowered = () => bench.world.level('LCD_VCC_EN');
    ask(mode);
    bench.runFor(1500);
    expect(isPowered()).toBe(true);

    let [readMs, blindMs] = [nowMs(), 0];
    target.onInputsRead = () => {
      if (isPowered()) blindMs = Math.max(blindMs, nowMs() - readMs);
      readMs = nowMs();
    };
    target.bus.stuck = true;
    expect(ask('edid reset')).toMatch(/^error: the EEPROM did not take the EDID/);
    expect(blindMs).toBeLessThan(board.reactionMs);

    target.bus.stuck = false;
    expect(ask('edid reset')).toBe('ok');
    until(() => bench.world.level('SOURCE_HPD') && isPowered());
    expect(ask('log').match(/start: .*/g)).toEqual(['start: power-on']);
    expect(ownViolations(bench.finish())).toEqual([]);
  });
});
