import { readdirSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  fitProblems,
  listBoards,
  listPanels,
  loadBoard,
  loadPanel,
  wiring,
} from '../../../lib/catalogue/index.js';
import { isDdcOnStrap, PIN_NAMES, pinUses } from '../../../lib/catalogue/pins.js';
import { decodeEdid } from '../../../lib/edid/index.js';
import { packagePath } from '../../../lib/support/paths.js';
import { refusal } from './helpers.js';

const panels = listPanels();
const boards = listBoards();

test('every shipped panel fits every shipped board, but that DisplayPort cannot drive LVDS', () => {
  for (const panel of panels)
    for (const board of boards) {
      const needsBridge = panel.link === 'lvds' && board.pins.DP_HPD;
      expect(fitProblems(panel, board).slice(0, 1)).toEqual(
        needsBridge ? [expect.stringContaining('needs a bridge')] : [],
      );
    }
});

test('each file is named after its id', () => {
  const files = (folder: string) => readdirSync(packagePath(folder)).filter((file) => file.endsWith('.json'));
  expect(panels.map(({ id }) => `${id}.json`)).toEqual(files('panels').sort());
  expect(boards.map(({ id }) => `${id}.json`).sort()).toEqual(files('boards').sort());
});

describe('finding a panel or board', () => {
  test.each(['b156hw03v0', 'B156HW03 V0', 'B156HW03_V0', ' b156-hw03\u2013v0 '])(
    '%j is B156HW03-V0',
    (id) => {
      expect(loadPanel(id).id).toBe('B156HW03-V0');
    },
  );

  test('board ids match likewise', () => {
    expect(loadBoard('ESP32-C3 SuperMini').id).toBe('esp32c3-supermini');
  });

  test('a near miss is refused, never taken for its neighbour', () => {
    expect(refusal(() => loadPanel('G156HAN03.1'))).toMatch(
      /unknown panel "G156HAN03.1" \(the nearest is G156HAN03.0\)/,
    );
    expect(refusal(() => loadBoard(''))).toContain('esp32-devkitc, esp32c3, esp32c3-supermini, pico');
  });

  test('a missing file is reported as one', () => {
    expect(refusal(() => loadPanel('nowhere.json'))).toBe('cannot read nowhere.json: no such file or folder');
  });
});

describe('the panels', () => {
  test.each([
    ['G156HAN03.0', 0xd5dc039e],
    ['G156HAN02.0', 0xed49ee78],
    ['B156HAN04.5', 0x7734c81e],
    ['B156HW03-V0', 0xd31a4a92],
    ['N116BGE-EA2', 0x94a7f191],
  ])("%s holds its source's EDID", (id, crc) => {
    expect(crc32(loadPanel(id).edid)).toBe(crc);
  });

  test.each(panels)("the modes in $id's EDID lie inside its video range", ({ edid, video }) => {
    const { modes } = decodeEdid(edid);
    expect(modes.length).toBeGreaterThan(0);
    for (const mode of modes) {
      expect([mode.width, mode.height]).toEqual([video.width, video.height]);
      const figures = {
        ...mode,
        refreshHz: Math.round(mode.refreshHz),
        pixelClockMHz: mode.pixelClockKHz / 1000,
      };
      for (const field of ['refreshHz', 'pixelClockMHz', 'hTotal', 'vTotal'] as const) {
        expect(figures[field], field).toBeGreaterThanOrEqual(video[field].min ?? 0);
        expect(figures[field], field).toBeLessThanOrEqual(video[field].max ?? Infinity);
      }
    }
  });

  test("AUO's three eDP datasheets share one sequence", () => {
    const [first, ...rest] = ['G156HAN03.0', 'G156HAN02.0', 'B156HAN04.5'].map((id) => loadPanel(id).timing);
    expect(rest).toEqual([first, first]);
  });

  test("G156HAN03.0's pin n is pin 31-n of the other eDP panels", () => {
    const pins = (id: string) => loadPanel(id).connector!.pins;
    expect(pins('G156HAN03.0').toReversed()).toEqual(pins('G156HAN02.0'));
    expect(pins('G156HAN03.0').toReversed()).toEqual(pins('B156HAN04.5'));
  });

  test('where G156HAN02.0 contradicts itself, the stricter figure holds', () => {
    const { blPwr, pwm } = loadPanel('G156HAN02.0');
    expect([blPwr, pwm.minDutyPercent, pwm.lowDuty]).toEqual([{ minV: 10.8, maxV: 13.2 }, 10, undefined]);
  });
});

describe('the boards', () => {
  test('the Pico has every signal but those of DisplayPort and of an external EEPROM', () => {
    const { pins, adc } = loadBoard('pico');
    expect(PIN_NAMES.filter((name) => !(name in pins) && !/^(DP|AUX)_/.test(name))).toEqual([
      'EEPROM_WP',
      'DDC_ISOLATE',
    ]);
    expect(Object.keys(adc)).toEqual(['LCD_VCC', 'BL_PWR', 'SUPPLY']);
  });

  test.each(boards)('$id has only DDC on a strapping pin, and no output that moves during boot', (board) => {
    const { strapHigh, strapLow, activeAtBoot } = board.chipPins!;
    for (const { name, gpio, role } of pinUses(board)) {
      expect([...(role === 'bus' && isDdcOnStrap(board) ? [] : strapHigh), ...strapLow], name).not.toContain(
        gpio,
      );
      if (role === 'critical' || role === 'output') expect(activeAtBoot, name).not.toContain(gpio);
    }
  });

  test.each(boards)('the wiring of $id accounts for every connector pin once', (board) => {
    for (const panel of panels) {
      const { wires, otherPins } = wiring(board, panel);
      const pins = [...wires.filter(({ signal }) => !signal.endsWith('ADC')), ...otherPins].flatMap(
        ({ connectorPins }) => connectorPins,
      );
      expect(pins.sort((a, b) => a - b)).toEqual(panel.connector!.pins.map((_, index) => index + 1));
    }
  });
});
