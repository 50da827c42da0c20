// What a storm is drawn from. What is left out has its reason beside it.

import { isDeepStrictEqual } from 'node:util';
import { panelTable } from '../../lib/build/panel-table.js';
import { findTiming } from '../../lib/catalogue/timings.js';
import type { Dice } from './dice.js';
import { ddcSet, edidUpload } from './faults.js';
import type { Hardware } from './storm-hardware.js';
import type { Event } from './trial.js';

/** How the person treats `panel`. Confirming a wrong panel with `on` is a lie, so the last two never type it. */
const PEOPLE = ['keeps', 'keeps', 'keeps', 'swaps', 'swaps', 'loses the store', 'mistypes'] as const;

type Draw = () => string | [number, string][];

/** `longestDelayMs` bounds what `timing` is given. */
export function drawStorm(dice: Dice, hardware: Hardware, count: number, longestDelayMs: number): Event[] {
  const { panel, board, panels } = hardware;
  const { pins, adc } = board;
  const person = dice.pick(...PEOPLE.filter((each) => each !== 'mistypes' || !hardware.files));
  const isEarly = dice.oneIn(3);
  const ms = () => dice.pick(dice.real(0.05, 3), dice.real(3, 30), dice.real(30, 700));
  const draws: Draw[] = [];
  const add = (weight: number, draw: Draw, ...conditions: unknown[]) => {
    if (conditions.every(Boolean)) draws.push(...Array<Draw>(weight).fill(draw));
  };
  const type = (...lines: (string | number)[]) => `type ${dice.pick(...lines)}`;

  // Half of the people never ask for darkness, so that nothing excuses it at the end.
  const asksForDark = dice.oneIn(2);
  const mayConfirm = person === 'keeps' || person === 'swaps';
  add(4, () => type('off', 'aux', 'selftest on', 'selftest off', 'backlight off'), asksForDark);
  add(1, () => dice.pick(ddcSet(0xd6, 4), `press power ${ms()}`), asksForDark);
  add(asksForDark ? 4 : 1, () => dice.pick('type on', 'type on', ddcSet(0xd6, 1)), mayConfirm);
  add(3, () => ddcSet(0xd6, 1), asksForDark && !mayConfirm);
  add(1, () => 'type backlight on');
  add(1, () => [
    [0, 'type backlight off'],
    [ms(), 'type backlight on'],
  ]);
  add(3, () => type('status', 'log', 'save', 'save', 'defaults', 'lowduty on', 'lowduty off', 'edid reset'));
  add(1, () => edidUpload(dice.pick(...panels).edid), dice.oneIn(4));
  add(1, () => dice.pick('type reboot', 'type crash throw', 'hang', 'reset', `power-cut ${ms()}`));
  add(1, () => `power-cut-in-flash ${dice.int(1, 2)} ${dice.int(0, 100)} ${ms()}`, dice.oneIn(6));
  add(1, () => 'corrupt-store', person === 'loses the store' || (person !== 'swaps' && dice.oneIn(6)));
  add(
    1,
    () =>
      `send ${Buffer.from(Array.from({ length: dice.int(1, 40) }, () => dice.int(0, 255))).toString('hex')}0d`,
  );
  add(1, () => `i2c-abandon ${dice.int(0, 40)} w1@0x50 0 r4`);

  // Of a mistyped panel, only the supply can be sensed: its delays and PWM limits are taken on trust.
  const alike = panels.filter(({ timing, hpdStableMs }) =>
    isDeepStrictEqual([timing, hpdStableMs], [panel.timing, panel.hpdStableMs]),
  );
  const typable = person === 'mistypes' ? alike : panels;
  add(1, () => `type panel ${dice.pick(...typable).id}`, person !== 'keeps');
  if (person !== 'mistypes') {
    const { minHz, maxHz, minDutyPercent } = panel.pwm;
    add(3, () => `type brightness ${dice.pick(0, 100, dice.int(0, 101))}`);
    add(3, () => `type duty ${dice.pick(1, minDutyPercent, 100, dice.int(0, 101))}`);
    add(3, () => ddcSet(0x10, dice.pick(0, 100, dice.int(0, 101))));
    add(2, () => `press ${dice.pick('brighter', 'dimmer')} ${ms()}`);
    add(2, () => `type freq ${dice.pick(100, 125, 200, 999, minHz, dice.int(90, 1000))}`);
    // Each edge of a fast PWM costs time to simulate, so it does not last.
    add(1, () => [
      [0, `type freq ${dice.pick(maxHz, dice.int(1000, 21_000))}`],
      [dice.real(1, 60), `type freq ${Math.max(minHz, 200)}`],
    ]);
  }
  const delayMs = dice.oneIn(8) ? longestDelayMs : 600;
  add(
    5,
    () =>
      `type timing t${dice.int(2, 17)} ${dice.pick(dice.int(0, 3), dice.int(0, 60), dice.int(0, delayMs))}`,
  );

  // A pulse on HPD starts T4 anew, which a maximum on T4 leaves no time for.
  const shortestLowMs = findTiming(panel, 'hpdToLink')?.maxMs === undefined ? 0 : 2.1;
  // A board without HPD takes the panel's word for T3.
  add(2, () => `hpd-low ${Math.max(ms(), shortestLowMs)}`, pins.HPD);
  add(1, () => `set hpd-delay ${dice.int(0, pins.HPD ? 230 : 200)}`);
  // A bridge that nothing holds back starts on a false HPD.
  add(1, () => `set hpd-glitch ${dice.pick(0, dice.int(0, 15), dice.int(0, 200))}`, pins.VIDEO_EN);
  // Nothing tells an LVDS panel's cable from none, but PANEL_PRESENT.
  // On a low regulator, the inrush of a live plug dips to within the ADC's error of 90 %.
  // So does a slow rail's at power-up, and its rise may then be read as past T1.
  const lowestShare = board.rails.LCD_VCC.riseMs.typ > 8 ? 1 : 0.97;
  const regulatorShare = adc.LCD_VCC && dice.oneIn(4) ? dice.real(lowestShare, 1.05) : 1;
  const seesCable =
    (pins.PANEL_PRESENT || (panel.link === 'edp' && pins.HPD && person === 'keeps')) && regulatorShare >= 1;
  add(1, () => 'plug', seesCable);
  add(
    1,
    () => [
      [0, 'unplug'],
      [dice.pick(ms(), dice.real(700, 3000)), 'plug'],
    ],
    seesCable,
  );
  add(
    1,
    () =>
      ['unplug', 'plug', 'unplug', 'plug', 'unplug', 'plug'].map((text, i) => [
        i * 4 + dice.real(0, 3.9),
        text,
      ]),
    seesCable,
  );
  // A board follows only as much of its source as it has pins for.
  // A pause of video can hide from the firmware that VIDEO is early, on a pair that declines it for a good reason.
  const mayHideEarly = isEarly && panels.some((each) => panelTable(each, board).refusesEarlyVideo);
  add(1, () => `mode-change ${ms()}`, pins.VIDEO, !mayHideEarly);
  add(1, () => `source-idle ${ms()}`, pins.SOURCE_ACTIVE, pins.VIDEO);
  add(1, () => `video-loss ${ms()}`, pins.SOURCE_ACTIVE || (pins.VIDEO && !mayHideEarly));
  // With VIDEO early or absent, the board file's word is all that says when the video arrives.
  const slowestMs = pins.VIDEO && !isEarly ? 230 : board.videoDelayMaxMs;
  add(1, () => `set video-delay ${dice.pick(0, board.videoDelayMaxMs, dice.int(0, slowestMs))}`);

  const { minV, maxV } = panel.blPwr;
  const nearLimit = () => (dice.pick(minV, maxV) + dice.real(-0.4, 0.4)).toFixed(2);
  const volts = () => dice.pick<number | string>(0, 4, 11, 13, 19, 24, nearLimit(), nearLimit());
  // A supply that is not measured is the user's to keep in range.
  add(1, () => `supply ${dice.pick(12, 12, volts())} ${dice.real(0.05, 8)}`, adc.SUPPLY);
  add(
    1,
    () => [
      [0, `supply ${volts()} ${dice.pick(dice.real(0.05, 3), dice.real(3, 30))}`],
      [ms(), `supply 12 ${dice.real(0.05, 8)}`],
    ],
    adc.SUPPLY,
  );
  add(1, () => `set supply-ohms ${dice.pick(0, 0.1, 0.5, dice.real(0, 12))}`, dice.oneIn(3), adc.SUPPLY);
  // A rail that is not measured is taken on the board file's word.
  const breaksRails = dice.oneIn(3);
  // A maximum that BL_PWR's ramp runs inside is kept only by a rail that keeps the board file's word.
  const hasBacklightDeadline = (['videoToEnable', 'disableToVideoEnd'] as const).some(
    (interval) => findTiming(panel, interval)?.maxMs !== undefined,
  );
  // Under a tight maximum, the checker cannot tell a switch that sticks closed from a late controller.
  const highPercent = hardware.files ? 82 : 99;
  // One that rests within the ADC's error of 10 % or 90 % may be judged either way.
  const percent = () => dice.pick(dice.int(0, 5), dice.int(15, 82), dice.int(15, 82), highPercent);
  for (const rail of ['LCD_VCC', 'BL_PWR'] as const)
    add(
      1,
      () => `${dice.pick('rail-sag', 'rail-stuck')} ${rail} ${percent()} ${ms()}`,
      breaksRails && adc[rail],
      rail === 'LCD_VCC' || (!hasBacklightDeadline && pins.BL_PWR_EN && adc.SUPPLY),
    );

  const events: Event[] = [];
  const atStart = (text: string, isDrawn: unknown) => isDrawn && events.push([0, text]);
  atStart(`connect ${panel.id}`, person === 'mistypes');
  atStart('set video-early on', isEarly);
  atStart(`set regulator ${(panel.lcdVcc.nominalV * regulatorShare).toFixed(2)}`, regulatorShare !== 1);
  atStart(`set adc-error ${dice.real(-1.5, 1.5)} ${dice.int(0, 20)} ${dice.int(0, 4)}`, dice.oneIn(2));
  atStart(`supply ${volts()} 0`, dice.oneIn(8) && adc.SUPPLY);
  // Events come in bursts, with room between them for the panel to light.
  for (let nowMs = dice.real(0, 1200); events.length < count;) {
    const drawn = dice.pick(...draws)();
    const steps: Event[] = typeof drawn === 'string' ? [[0, drawn]] : drawn;
    for (const [afterMs, text] of steps) events.push([Number((nowMs + afterMs).toFixed(2)), text]);
    nowMs += dice.oneIn(8) ? dice.real(100, 1300) : dice.pick(dice.real(0, 3), dice.real(0, 60));
  }
  return events.sort(([a], [b]) => a - b);
}
