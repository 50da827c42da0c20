// Every named scenario, on both stock boards and every panel, held to what the Pico does in it.
import { describe, expect, test } from 'vitest';
import { Bench } from '../../../host-sim/sim/bench.js';
import { loadScenario } from '../../../host-sim/sim/scenario.js';
import { BRIDGE_SCENARIOS, ownViolations, PANELS, PICO } from '../../support/sim.js';
import { BOARDS, C3, stockBench } from './support.js';

const STRIDE_MS = 20;
/** For the slower console, at the end. */
const SETTLE_MS = 400;

/** The scenario's time stands still while `isBooting`, which on a stock board lasts for seconds. */
function play(bench: Bench, name: string, isBooting = () => false) {
  const { events, endMs = 0 } = loadScenario(name);
  const nowMs = () => bench.clock.nowNs / 1e6;
  let pausedMs = 0;
  const advance = (toMs: number) => {
    while (nowMs() < toMs + pausedMs - 1e-6) {
      const fromMs = nowMs();
      const booting = isBooting();
      bench.runFor(booting ? STRIDE_MS : Math.min(STRIDE_MS, toMs + pausedMs - fromMs));
      if (booting) pausedMs += nowMs() - fromMs;
    }
  };
  for (const event of events.filter(({ atMs }) => atMs < endMs)) {
    advance(event.atMs);
    // A run ends late while the VM is busy, which must not bring this event closer to the next.
    pausedMs = nowMs() - event.atMs;
    event.action(bench);
  }
  advance(endMs + SETTLE_MS);
  const result = bench.finish();
  return {
    broken: [...new Set(ownViolations(result).map(({ id }) => id))].sort(),
    lit: bench.world.level('BL_ENABLE'),
    replies: result.console.filter((line) => /^(ok$|error)/.test(line)).map((line) => line.split(':')[0]),
    brightness: result.console
      .filter((line) => line.startsWith('brightness: '))
      .map((line) => line.split(' ')[1]),
    faults: result.console.filter((line) => line.startsWith('fault: ')).map((line) => line.split(' ')[1]),
    i2c: result.i2c.map(({ acked, read }) => (acked ? read : 'no answer')),
  };
}

type Outcome = ReturnType<typeof play>;
type Difference = (on: { c3: boolean; lvds: boolean; pico: Outcome }) => Partial<Outcome>;

const NO_ANSWER = 'no answer';
const UNNAMED = { faults: ['none'] };
/** Five seconds after a panic the runtime drops every output at once, and the tone stops a little later. */
const afterPanic = (lvds: boolean) => ({ broken: [...(lvds ? ['T11', 'T4'] : ['T17']), 'unpowered-signal'] });
/** LVDS has no HPD to show that LCD_VCC is up, so the signals start without it. */
const onBadRail = (lvds: boolean) => (lvds ? { broken: ['T2', 'unpowered-signal'], lit: true } : {});

/** All that a stock board does otherwise than the Pico, and why. */
const DIFFERENCES: Record<string, Difference> = {
  // No orderly power-down after a panic, and no memory of it. A panic also loses the reply before it.
  hang: ({ lvds }) => afterPanic(lvds),
  'crash-loop': ({ lvds }) => ({ ...afterPanic(lvds), ...UNNAMED, replies: ['ok', 'ok', 'ok'] }),
  // The runtime has no way into the bootloader, so that command reboots.
  reboot: () => ({ lit: true }),
  // No DDC/CI: only the EEPROM is on the wires.
  'ddc-ci': ({ pico }) => ({ lit: true, i2c: pico.i2c.map(() => NO_ANSWER) }),
  // A real EEPROM: its address counter is where the controller left it, it acknowledges a write that it
  // does not store, and it has no segment pointer.
  'edid-read': ({ pico }) => ({ i2c: ['ff', pico.i2c[1], '', NO_ANSWER, NO_ANSWER] }),
  // No ADC on the rails. An eDP panel shows a bad LCD_VCC by its HPD.
  'rail-dead': ({ lvds }) => ({ ...UNNAMED, ...onBadRail(lvds) }),
  'rail-slow': ({ lvds }) => ({
    ...UNNAMED,
    lit: true,
    broken: lvds ? ['T2', 'collapse-reaction', 'unpowered-signal'] : [],
  }),
  'rail-fast': () => ({ ...UNNAMED, lit: true }),
  'rail-sag': ({ lvds }) => ({
    broken: ['collapse-reaction'],
    lit: true,
    faults: [lvds ? 'none' : 'unplugged'],
  }),
  'rail-stuck': ({ lvds }) => ({ ...UNNAMED, broken: [lvds ? 'T7' : 'T12'] }),
  // The ESP32-C3 has no pins left for VIDEO, SOURCE_ACTIVE, PANEL_PRESENT or SELF_TEST.
  'mode-change': ({ c3, lvds }) => (c3 ? { broken: [...(lvds ? ['T5'] : []), 'video-loss-reaction'] } : {}),
  'video-loss': ({ c3, lvds }) =>
    c3 ? { ...UNNAMED, broken: [lvds ? 'T5' : 'T10', 'video-loss-reaction'] } : {},
  'source-idle': ({ c3 }) => (c3 ? { ...UNNAMED, broken: ['video-loss-reaction'] } : {}),
  'no-video': ({ c3, lvds }) => (c3 ? { broken: [lvds ? 'T3' : 'T8'] } : {}),
  unplug: ({ c3, lvds }) => (c3 && lvds ? { ...UNNAMED, broken: ['unplug-reaction'] } : {}),
  selftest: ({ c3, lvds }) =>
    c3 ? { broken: [lvds ? 'T3' : 'T8'], lit: true, replies: ['error', 'ok', 'ok'] } : {},
  // Neither board has pins for buttons, so the brightness stays at its default.
  buttons: () => ({ brightness: ['80'] }),
};

describe.each(PANELS)('$id', (panel) => {
  test.each(BRIDGE_SCENARIOS)('$name', async ({ name }) => {
    const pico = play(await Bench.create({ board: PICO, panel }), name);
    expect(pico.broken).toEqual([]);
    for (const board of BOARDS) {
      const { bench, target } = await stockBench({ board, panel });
      // A board counts as started once it offers its EDID.
      let started = false;
      const isBooting = () =>
        !(started = !!target.runtime?.programRuns && (started || bench.world.level('SOURCE_HPD')));
      const outcome = play(bench, name, isBooting);
      const difference = DIFFERENCES[name]?.({ c3: board === C3, lvds: panel.link === 'lvds', pico });
      expect(outcome, board.id).toEqual({ ...pico, ...difference });
    }
  });
});
