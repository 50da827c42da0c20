// Panel and board files at the edges of what the loader accepts.

import { readFileSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { buildProfile } from '../../lib/build/profile.js';
import { boardSchema } from '../../lib/catalogue/board-schema.js';
import { listPanels, loadBoard } from '../../lib/catalogue/index.js';
import { panelSchema } from '../../lib/catalogue/panel-schema.js';
import { EXTRA_TIMINGS, type Interval, TIMINGS } from '../../lib/catalogue/timings.js';
import type { BoardSpec, Link, Panel } from '../../lib/catalogue/types.js';
import { InputError } from '../../lib/support/errors.js';
import { packagePath } from '../../lib/support/paths.js';
import type { Dice } from './dice.js';

export interface Hardware {
  panel: Panel;
  board: BoardSpec;
  /** What `panel` can choose from. */
  panels: Panel[];
  /** Their files, if they are generated. */
  files?: { panel: object; board: object };
}

const shippedFile = (path: string) => parse(readFileSync(packagePath(path), 'utf8'));
const TEMPLATES = {
  edp: shippedFile('panels/G156HAN03.0.json'),
  lvds: shippedFile('panels/B156HW03-V0.json'),
};
const OPTIONAL_PINS = ['VIDEO', 'SOURCE_ACTIVE', 'PANEL_PRESENT', 'SELF_TEST', 'STATUS_LED', 'BUTTON_POWER'];
/** Without these the board is one that protects less, so they are missing more rarely. */
const RARELY_MISSING = [
  ['HPD'],
  ['VIDEO_EN'],
  ['SOURCE_HPD'],
  ['DDC_SDA', 'DDC_SCL'],
  ['BL_ENABLE'],
  ['BL_PWM'],
  ['BL_PWR_EN'],
];
const DELAYS: Interval[] = [
  'hpdToLink',
  'vccToVideo',
  'videoToEnable',
  'disableToVideoEnd',
  'videoEndToVccOff',
  'blToPwm',
  'pwmToEnable',
  'disableToPwmEnd',
  'pwmEndToBlOff',
];

function pair(panel: Panel, board: BoardSpec): Hardware {
  return { panel, board, panels: buildProfile({ panel, board }).panels };
}

export const shippedOn = (boardId: string) => listPanels().map((panel) => pair(panel, loadBoard(boardId)));

function load(files: NonNullable<Hardware['files']>): Hardware | undefined {
  const panel = panelSchema.safeParse(files.panel).data;
  const board = boardSchema.safeParse(files.board).data;
  try {
    return panel && board && { ...pair(panel, board), files: structuredClone(files) };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function drawPwm(dice: Dice) {
  const [minHz, defaultHz, maxHz] = dice.pick(
    [200, 1000, 10_000],
    [20, 100, 400],
    [100, 100, 102],
    [190, 200, 210],
    [120, 240, 100_000],
    [200, 2000, 2000],
    dice.pick([200, 200, 1000], [19_000, 20_000, 21_000]),
  );
  const minDutyPercent = dice.pick(0.01, 1, 5, 20, 99.99, 100);
  const hasLowDuty = minDutyPercent >= 1 && dice.oneIn(3);
  const lowDuty = hasLowDuty ? { minPercent: 0.5, belowHz: dice.pick(minHz + 1, maxHz) } : undefined;
  const maxDutyPercent =
    minDutyPercent < 99 && dice.oneIn(3) ? dice.pick(minDutyPercent + 1, 97, 99.99) : undefined;
  return { minHz, defaultHz, maxHz, minDutyPercent, maxDutyPercent, lowDuty };
}

function drawPanel(dice: Dice, link: Link) {
  const panel = { ...structuredClone(TEMPLATES[link]), id: 'EDGE', connector: undefined };
  panel.pwmInput = !dice.oneIn(8);
  panel.pwm = panel.pwmInput ? drawPwm(dice) : undefined;
  panel.selfTest = dice.oneIn(2);
  panel.blPwr = dice.pick(panel.blPwr, { minV: 10.8, maxV: 13.2 }, { minV: 11.4, maxV: 12.6 });
  if (link === 'edp') panel.hpdStableMs = dice.pick(0.1, 2, 20, 100);
  for (const [id, interval] of Object.entries(TIMINGS[link])) {
    const limit = panel.timing[id];
    if (DELAYS.includes(interval)) limit.minMs = dice.pick(limit.minMs, limit.minMs, 0, 0, 1, 30);
    if (interval === 'offTime') limit.minMs = dice.pick(0, 150, 500, 1000);
    if (dice.oneIn(12)) panel.timing[id] = {};
  }
  for (const name of EXTRA_TIMINGS[link])
    if (dice.oneIn(4)) panel.timing[name] = { minMs: dice.pick(1, 150, 400) };
  if (link === 'edp') panel.timing.T7.maxMs = panel.timing.T8.minMs;
  return panel;
}

function drawBoard(dice: Dice, boardId: string) {
  const board = { ...shippedFile(`boards/${boardId}.json`), id: 'edge' };
  for (const pin of OPTIONAL_PINS) if (dice.oneIn(4)) Reflect.deleteProperty(board.pins, pin);
  for (const pins of RARELY_MISSING)
    if (dice.oneIn(6)) for (const pin of pins) Reflect.deleteProperty(board.pins, pin);
  if (dice.oneIn(6)) delete board.adc.SUPPLY;
  if (dice.oneIn(16)) board.backlightPower = 'none';
  for (const pin of Object.keys(board.pins))
    if (!/^(DDC|UART)_/.test(pin) && dice.oneIn(4)) board.pins[pin].activeLow = !board.pins[pin].activeLow;
  // The model runs at `typ`, so that goes to an end of the spread.
  const spread = (min: number, max: number) => ({ min, typ: dice.pick(min, max), max });
  const ramp = () => dice.pick(spread(0.7, 1), spread(1, 4), spread(7, 9));
  for (const rail of ['LCD_VCC', 'BL_PWR']) {
    if (dice.oneIn(3)) Reflect.deleteProperty(board.adc, rail);
    if (dice.oneIn(3)) continue;
    board.rails[rail] = {
      onDelayMs: dice.pick(spread(1.2, 1.5), spread(2, 8)),
      riseMs: ramp(),
      offDelayMs: dice.pick(spread(0.5, 0.6), spread(1, 5)),
      fallMs: ramp(),
    };
  }
  board.videoDelayMaxMs = dice.pick(0, 5, 40, 150);
  return board;
}

/** Draws until the loader accepts a pair. Some of its maximums are then as tight as it accepts. */
export function drawHardware(dice: Dice, boardId: string): Hardware {
  for (;;) {
    const link = dice.pick<Link>('edp', 'lvds');
    const [panel, board] = [drawPanel(dice, link), drawBoard(dice, boardId)];
    if (dice.oneIn(4)) {
      panel.lcdVcc = { minV: 4.5, nominalV: 5, maxV: 5.5 };
      panel.logicHigh = { minV: 3.5, maxV: 5.5 };
      board.logicHighV = board.ratings.lcdVccV = 5;
    }
    let hardware = load({ panel, board });
    if (!hardware) continue;
    for (const [id, interval] of Object.entries(TIMINGS[link])) {
      if (!DELAYS.includes(interval) || !dice.oneIn(4)) continue;
      const limit = panel.timing[id];
      let [refusedMs, acceptedMs] = [limit.minMs ?? 0, limit.maxMs];
      for (let step = 0; step < 9; step++) {
        limit.maxMs = (refusedMs + (acceptedMs ?? refusedMs + 512)) / 2;
        const tighter = load({ panel, board });
        if (tighter) [hardware, acceptedMs] = [tighter, limit.maxMs];
        else refusedMs = limit.maxMs;
      }
      limit.maxMs = acceptedMs;
    }
    return hardware;
  }
}
