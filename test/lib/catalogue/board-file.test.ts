import { describe, expect, test } from 'vitest';
import {
  boardCautions,
  fitProblems,
  loadBoard,
  loadPanel,
  requireFit,
} from '../../../lib/catalogue/index.js';
import { boardFile, type Edits, panelFile, refusal } from './helpers.js';

const DEVKIT = 'esp32-devkitc';
const MINI = 'esp32c3-supermini';

describe('a board file is refused', () => {
  test.each<[string, Edits, string]>([
    ['pico', { 'pins.BL_PWM.gpio': 2 }, 'pins.BL_PWM.gpio is 2, which pins.LCD_VCC_EN uses too'],
    ['pico', { 'pins.HPD.gpio': 28 }, 'adc.SUPPLY.gpio is 28, which pins.HPD uses too'],
    ['pico', { 'pins.HPD.gpio': 30 }, 'is 30, which is not a free GPIO on rp2040'],
    ['pico', { 'adc.SUPPLY.gpio': 22 }, 'is 22, which has no usable ADC on rp2040; use one of 28, 29'],
    ['pico', { 'pins.HPD.gpio': 15 }, 'is 15, which USB needs (erratum E5)'],
    ['pico', { 'pins.DDC_SCL.gpio': 21 }, 'PIO reads it on the pin after DDC_SDA; use 17'],
    ['pico', { 'pins.DDC_SCL.activeLow': true }, 'a bus line cannot be inverted'],
    ['pico', { 'pins.UART_TX.gpio': 14 }, 'is 14, which no UART can send on'],
    ['pico', { 'pins.UART_RX.gpio': 21 }, 'is 21, which the UART of GPIO 0 cannot receive on; use 1'],
    ['pico', { 'pins.UART_RX': undefined }, 'give both UART pins, or neither'],
    ['pico', { 'pins.LCD_VCC_EN': undefined }, 'pins.LCD_VCC_EN is missing'],
    ['pico', { 'pins.DDC_SCL': undefined }, 'give both DDC pins, or neither'],
    ['pico', { 'rails.BL_PWR': undefined }, 'rails.BL_PWR is missing'],
    [
      'pico',
      { backlightPower: 'always-on' },
      'BL_PWR_EN is given, but backlightPower is "always-on"; remove',
    ],
    ['pico', { backlightPower: 'switched', 'pins.BL_PWR_EN': undefined }, 'give the pin, or use "always-on"'],
    ['pico-w', { 'pins.STATUS_LED.gpio': 25 }, 'is 25, which is not a free GPIO on this module; use one of'],
    ['rp2040-zero', { 'pins.BUTTON_POWER.gpio': 16 }, 'is not a free GPIO on this module'],
    [DEVKIT, { 'pins.BL_ENABLE': undefined }, 'pins.BL_ENABLE is missing'],
    [DEVKIT, { backlightPower: 'none' }, 'use "always-on"'],
    [DEVKIT, { 'pins.BL_PWM': undefined }, 'give it a GPIO, or use a native board'],
    ['pico', { 'pins.BL_ENABEL': { gpio: 13 } }, 'did you mean "BL_ENABLE"?'],
    ['pico', { 'pins.EEPROM_WP': { gpio: 13 } }, 'has no use on the native runtime'],
    ['pico', { chip: 'esp32' }, 'runs on rp2040 and esp32c3 only'],
    ['esp32c3', { 'pins.SOURCE_HPD': undefined }, "must enable DDC's buffer"],
    ['esp32c3', { 'pins.VIDEO': undefined, 'pins.UART_RX': { gpio: 2 } }, 'UART_RX needs an RP2040'],
    ['esp32c3', { 'pins.VIDEO.gpio': 4, 'pins.LCD_VCC_EN.gpio': 2 }, 'is 2, which goes high during boot'],
    ['esp32c3', { 'pins.VIDEO.gpio': 0, 'adc.SUPPLY.gpio': 2 }, 'is 2, which has no usable ADC'],
    ['esp32c3', { rp2040: { flashRead: 'quad' } }, 'rp2040 has no use on esp32c3'],
    ['pico', { rp2040: undefined }, 'rp2040 is missing'],
    ['pico', { chipPins: { gpios: [1], adcMaxV: 3 } }, 'the pins of rp2040 are known'],
    ['pico', { 'rails.BL_PWR.riseMs.min': 2 }, 'rails.BL_PWR.riseMs.min is 2, above typ'],
    [DEVKIT, { 'pins.BL_PWM.gpio': 37 }, 'is 37, which is input only on esp32; use one of 18'],
    [DEVKIT, { 'pins.DDC_SDA.gpio': 37 }, 'is input only'],
    [DEVKIT, { 'pins.BL_PWR_EN.gpio': 14 }, 'is 14, which goes high during boot'],
    [DEVKIT, { 'pins.SOURCE_HPD.gpio': 14 }, 'is 14, which goes high during boot'],
    [DEVKIT, { 'pins.LCD_VCC_EN.gpio': 12 }, 'is 12, which is a strapping pin that must be low at reset'],
    [DEVKIT, { 'pins.DDC_SDA.gpio': 12 }, 'is a strapping pin that must be low'],
    [DEVKIT, { 'pins.HPD.gpio': 0 }, 'is a strapping pin that must be high'],
    [DEVKIT, { 'pins.HPD.gpio': 6 }, 'is not a free GPIO'],
    [DEVKIT, { 'pins.BL_PWM.activeLow': true }, 'which would be full brightness'],
    [DEVKIT, { 'adc.BL_PWR': { gpio: 37, divider: 11 } }, 'too slow to time a rail'],
    [DEVKIT, { stock: undefined }, 'stock is missing'],
    [MINI, { 'pins.BL_ENABLE.gpio': 8 }, 'is a strapping pin that must be high'],
    [
      MINI,
      { 'pins.BL_ENABLE.gpio': 21, 'pins.HPD.gpio': 10 },
      'is 21, which goes high during boot on esp32c3; swap it',
    ],
  ])('%s with %j', (id, edits, message) => {
    expect(refusal(() => loadBoard(boardFile(edits, id)))).toContain(message);
  });
});

test.each<[string, Edits]>([
  ['pico', { 'pins.UART_RX.gpio': 13 }],
  [
    MINI,
    { 'pins.BUTTON_POWER': { gpio: 9, activeLow: true }, 'pins.STATUS_LED': { gpio: 8, activeLow: true } },
  ],
])('%s may have %j', (id, edits) => {
  expect(fitProblems(loadPanel('G156HAN03.0'), loadBoard(boardFile(edits, id)))).toEqual([]);
});

describe('another chip with the stock runtime', () => {
  const other = { chip: 'esp32s3', 'stock.devsBoard': 'esp32s3_bare' };
  const gpios = [0, 1, 3, 4, 5, 6, 7, 10, 20, 21];

  test('needs only a board file, and is said to be unchecked', () => {
    const board = loadBoard(boardFile(other, MINI));
    expect(fitProblems(loadPanel('G156HAN03.0'), board)).toEqual([]);
    expect(boardCautions(board)[0]).toContain('the pins of esp32s3 are not known');
  });

  test('is checked against the abilities that its file states', () => {
    const chipPins = { gpios, adc: [0], adcMaxV: 3.1 };
    expect(boardCautions(loadBoard(boardFile({ ...other, chipPins }, MINI))).join()).not.toContain(
      'not known',
    );
    const strapped = boardFile({ ...other, chipPins: { ...chipPins, strapLow: [3] } }, MINI);
    expect(refusal(() => loadBoard(strapped))).toContain('BL_PWR_EN.gpio is 3, which is a strapping pin');
  });
});

describe('a panel and a board', () => {
  const fit = (panel: string, edits: Edits) => fitProblems(loadPanel(panel), loadBoard(boardFile(edits)));

  test.each<[string, string, number, number, string]>([
    [
      'G156HAN03.0',
      'rails.LCD_VCC.riseMs.min',
      0.5,
      0.49,
      'T1 (LCD_VCC 10 % to 90 %) must take at least 0.5 ms',
    ],
    [
      'G156HAN03.0',
      'rails.LCD_VCC.riseMs.max',
      10,
      10.1,
      'T1 (LCD_VCC 10 % to 90 %) must take at most 10 ms',
    ],
    ['G156HAN03.0', 'rails.LCD_VCC.fallMs.max', 10, 10.1, 'T11'],
    ['G156HAN03.0', 'rails.BL_PWR.riseMs.min', 0.5, 0.49, 'T13'],
    ['G156HAN03.0', 'rails.BL_PWR.fallMs.min', 0.5, 0.49, 'T18'],
    ['G156HAN03.0', 'rails.BL_PWR.fallMs.max', 10, 10.1, 'T18'],
    ['B156HW03-V0', 'rails.LCD_VCC.fallMs.max', 10, 10.1, 'T6'],
    ['B156HW03-V0', 'rails.BL_PWR.riseMs.max', 10, 10.1, 'T12'],
    [
      'B156HW03-V0',
      'videoDelayMaxMs',
      46.9,
      47,
      'T2 (LCD_VCC up to valid video) must take at most 50 ms, but can take 50.07',
    ],
    ['B156HW03-V0', 'latenessMs', 6.9, 7, 'T2'],
    [
      'B156HW03-V0',
      'logicHighV',
      3,
      2.9,
      'the logic level is 2.9 V, but BL_ENABLE and BL_PWM accept 3-5.5 V',
    ],
    ['B156HAN04.5', 'logicHighV', 3.6, 5, 'the logic level is 5 V, but BL_ENABLE and BL_PWM accept 2-3.6 V'],
    ['B156HAN04.5', 'ratings.lcdVccMaxA', 0.91, 0.89, 'LCD_VCC draws 0.9 A'],
    ['G156HAN02.0', 'ratings.blPwrMaxA', 0.97, 0.96, 'BL_PWR draws 0.96 A'],
    ['G156HAN02.0', 'ratings.lcdVccV', 3.6, 5, "the board's LCD_VCC is 5 V, but the panel needs 3-3.6 V"],
    ['G156HAN03.0', 'adc.SUPPLY.divider', 6.4, 6.3, 'adc.SUPPLY reads up to 20.79 V, but must see past 21 V'],
    ['G156HAN03.0', 'adc.LCD_VCC.divider', 1.1, 1, 'adc.LCD_VCC reads up to 3.3 V'],
  ])('%s fits with %s %d, and not with %d', (panel, field, inside, outside, message) => {
    expect(fit(panel, { [field]: inside })).toEqual([]);
    expect(fit(panel, { [field]: outside })).toEqual([expect.stringContaining(message)]);
  });

  test('a duty ceiling needs BL_PWM, since a tied input is at 100 %', () => {
    const board = loadBoard(boardFile({ 'pins.BL_PWM': undefined }));
    expect(fitProblems(loadPanel(panelFile({ 'pwm.maxDutyPercent': 97 })), board)).toEqual([
      expect.stringContaining('97 % or less, but with no BL_PWM it is 100 %; wire that pin'),
    ]);
  });

  test("the EDID must fit the board's EEPROM", () => {
    const panel = { ...loadPanel('G156HAN03.0'), edid: new Uint8Array(384) };
    expect(fitProblems(panel, loadBoard('pico'))).toEqual([]);
    expect(fitProblems(panel, loadBoard(DEVKIT))).toEqual([
      "the EDID has 384 bytes, but the board's EEPROM holds 256; shorten the panel file's edid, or use a native board",
    ]);
  });

  test('limits that were changed after loading are checked too', () => {
    const panel = loadPanel('G156HAN03.0');
    panel.timing.T15.maxMs = 5;
    expect(fitProblems(panel, loadBoard('pico'))).toContainEqual(
      expect.stringContaining('T15.minMs is 10, above maxMs (5)'),
    );
  });

  test('a refusal gives every reason', () => {
    const panel = loadPanel(panelFile({ 'timing.T1.maxMs': 2, 'logicHigh.minV': 4.5 }));
    expect(refusal(() => requireFit(panel, loadBoard('pico')))).toMatch(
      /^panel G156HAN03.0 does not fit board pico:\n {2}T1 .*\n {2}the logic level .*$/,
    );
  });
});
