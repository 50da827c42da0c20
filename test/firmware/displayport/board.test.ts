import { describe, expect, test } from 'vitest';
import { boardCautions, fitProblems, loadBoard, loadPanel } from '../../../lib/catalogue/index.js';
import { Checker } from '../../../lib/check/checker.js';
import { parseScenario } from '../../../host-sim/sim/scenario.js';
import { mutant } from '../../proof/mutant.js';
import { EDP, isLit, longEdid, LVDS, ownViolations, PICO, replies } from '../../support/sim.js';
import { runUnchecked, statuses, typing } from '../../support/sim.js';
import { falls, LIT, lows, onDp, rises, says, SILENT, TRAINING, transfers } from './support.js';

describe('sleep', () => {
  test('DP_HPD stays high while the panel goes down, waits, and lights again', async () => {
    const run = await onDp('0 set sleep-lead 34\n1200 source-sleep 1500\n2500 type status json\n3200 end');
    expect([falls(run, 'DP_HPD'), rises(run, 'LCD_VCC_EN').length, isLit(run)]).toEqual([[], 2, true]);
    expect(statuses(run)[0]).toMatchObject({
      state: 'aux',
      link: 'asleep',
      waitingFor: 'source',
      fault: null,
    });
  });

  test('a source that wakes while the panel is off gets one re-plug', async () => {
    const run = await onDp('0 set source amdgpu\n1200 source-sleep 600\n2900 type log\n3000 end');
    expect(lows(run, 'DP_HPD').map(({ ms }) => ms > 100 && ms < 150)).toEqual([true]);
    expect(isLit(run)).toBe(true);
    expect(run.console.join('\n')).toMatch(/re-plug.*\n.*trained.*\n.*after a trial\n.*trained.*\n.*lit/);
  });

  test("a source that says nothing leaves it lit, and that is not the controller's fault", async () => {
    const run = await onDp('1200 source-crash 5000\n1900 end');
    expect(isLit(run)).toBe(true);
    expect(run.violations.map(({ id, by }) => `${id} ${by}`)).toEqual(['T9 source', 'T10 source']);
  });
});

test('only interrupts and unplugs of a panel that has started reach the source', async () => {
  const pulses = [0.1, 0.24, 0.3, 1.9].map((ms, i) => `${1200 + 20 * i} hpd-low ${ms}`).join('\n');
  const restart = '0 set hpd-glitch 15\n1300 source-sleep 5000\n2160 hpd-low 1';
  const run = await onDp(`${pulses}\n${restart}\n2400 unplug\n2500 end`);
  expect(lows(run, 'DP_HPD').map(({ atMs, ms }) => [Math.floor(atMs / 20) * 20, ms])).toEqual([
    [1240, expect.closeTo(0.75)],
    [1260, expect.closeTo(0.75)],
  ]);
  expect(falls(run, 'DP_HPD').at(-1)).toBeCloseTo(2402, -1);
});

test.each([
  ['beside a dead program', '704 hang'],
  ['as the supply fails', '1200 link-loss\n1202 supply 24 1'],
  ['as `off` is typed', '1200 link-loss\n1203 type off'],
])('a source that trains %s has ended its video before the power goes', async (_, events) => {
  const run = await onDp(`${events}\n1750 end`);
  expect(falls(run, 'VIDEO').at(-1)).toBeLessThan(falls(run, 'LCD_VCC_EN')[0]);
  expect(rises(run, 'VIDEO').at(-1)).toBeLessThan(falls(run, 'VIDEO').at(-1)!);
});

describe('asking the panel', () => {
  test('comes before DP_HPD rises, and never after', async () => {
    const run = await onDp(`${SILENT}\n${typing(700, ['status', 'edid dump'])}\n800 end`);
    const [status, dump] = replies(run);
    expect(transfers(run).at(-1)!.endNs / 1e6).toBeLessThan(rises(run, 'DP_HPD')[0]);
    expect(status).toContain('aux: nothing heard on AUX');
    expect(dump.slice(0, -1).join('')).toBe(Buffer.from(EDP.edid).toString('hex'));
  });

  test('reads a third block behind the segment pointer', async () => {
    const edid = longEdid(3);
    const run = await onDp('700 type edid dump 2\n750 end', { panel: { ...EDP, edid } });
    expect(replies(run)[0].slice(0, -1).join('')).toBe(edid.subarray(256).toString('hex'));
  });

  test('waits for a source that talks unasked', async () => {
    const chatter = says(590, ...new Array<string>(40).fill('read 0 1'));
    const run = await onDp(`${SILENT}\n${chatter}\n750 type edid\n800 end`);
    expect(transfers(run).find(({ length }) => length === 16)!.startNs / 1e6).toBeGreaterThan(639);
    expect(replies(run)[0][0]).toContain("the panel's own");
  });

  test('no reply is no fault', async () => {
    const run = await onDp('0 set panel-aux off\n700 type panel auto\n700 type status json\n750 end');
    expect([rises(run, 'DP_HPD').length, statuses(run)[0].fault]).toEqual([1, null]);
    expect(replies(run)[0]).toEqual([expect.stringContaining('the panel gave no EDID')]);
  });

  test("another known panel's EDID keeps 19 V from it, before and after `panel auto`", async () => {
    const lines = typing(1300, ['status json', 'on', 'backlight on', 'selftest on']);
    const run = await onDp(
      `0 connect G156HAN02.0\n0 supply 19 0\n${lines}\n2500 type panel auto\n2550 type on\n3000 type status json\n3100 end`,
    );
    const [wrong, chosen] = statuses(run);
    expect(wrong).toMatchObject({ fault: 'wrong-panel', connectedPanel: 'G156HAN02.0' });
    expect(wrong.faultText).toMatch(/G156HAN02.0.*G156HAN03.0/);
    expect(chosen).toMatchObject({ panel: 'G156HAN02.0', fault: 'supply-range', confirmed: true });
    expect(rises(run, 'BL_PWR_EN')).toEqual([]);
  });

  test('a product code holds the backlight, but only a whole EDID chooses a panel', async () => {
    const edid = Uint8Array.from(loadPanel('B156HAN04.5').edid);
    edid[16]++;
    edid[127]--;
    const text = '700 type panel auto\n700 type status json\n750 end';
    const run = await onDp(text, { panel: { ...EDP, edid }, edid: EDP.edid });
    expect(replies(run)[0]).toEqual([expect.stringContaining('no known panel has this EDID')]);
    expect(statuses(run)[0].fault).toBe('wrong-panel');
  });
});

test('`settle` moves the light, and is saved', async () => {
  const lines = typing(100, ['settle -1', 'settle 100', 'unsaved', 'save']);
  const run = await onDp(`${lines}\n300 reset\n1300 end`);
  expect(replies(run).map(([line]) => line)).toEqual([
    'error: settle must be 0-10000 ms',
    'ok',
    'unsaved: settle',
    'ok',
  ]);
  expect(rises(run, 'BL_ENABLE')[0] - rises(run, 'SOURCE_ACTIVE')[0]).toBeCloseTo(151, -0.5);
});

test('a panel that is still starting is not said to need "on"', async () => {
  const run = await onDp('9 type edid\n19 type panel auto\n29 type off\n39 type edid\n49 end');
  expect(run.console.filter((line) => line.startsWith('error:'))).toEqual([
    expect.stringContaining('not been asked yet'),
    expect.stringContaining('not been asked yet'),
    expect.stringContaining('type "on" or "aux" first'),
  ]);
});

test('pico-dp-bare goes by timing, passes interrupts on, and lets the video end before the power', async () => {
  const run = await onDp('0 set video-delay 1500\n2200 hpd-low 1\n2300 type off\n2800 end', {
    board: 'pico-dp-bare',
  });
  expect(run.violations).toEqual([]);
  expect(rises(run, 'BL_ENABLE')[0] - rises(run, 'DP_HPD')[0]).toBeCloseTo(1551, -0.5);
  expect(lows(run, 'DP_HPD')).toHaveLength(1);
  expect(boardCautions(loadBoard('pico-dp-bare')).filter((text) => /sleeps/.test(text))).toHaveLength(1);
});

test("a simulation's trace gets the same blame with no board named", async () => {
  const checker = new Checker(EDP);
  const run = await onDp('1200 source-sleep 100\n1800 source-crash 900\n2400 end', { sinks: [checker] });
  expect(checker.finish(run.endMs * 1e6).violations).toEqual(run.violations);
});

test('a board for a bridge that senses none is warned of its 5 V, and LVDS is refused', () => {
  const cut = { ...PICO, pins: { ...PICO.pins, VIDEO: undefined, SOURCE_ACTIVE: undefined } };
  expect(boardCautions(cut, EDP).join()).toMatch(/5 V.*3.6 V.*pico-dp/);
  expect(boardCautions(loadBoard('pico-dp'), EDP)).toEqual([]);
  expect(fitProblems(LVDS, loadBoard('pico-dp'))[0]).toContain('needs a bridge');
});

test.each([
  ['aux write 600', 'expected bytes in hex, found nothing'],
  ['aux write 100000 00', 'expected a register in hex'],
  ['aux read 202 2 -> 00 00 00', 'expected 2 bytes at most'],
  ['aux read 202 2 77', 'expected "->"'],
])('"%s" is refused', (event, message) => {
  expect(() => parseScenario(`0 ${event}`)).toThrow(message);
});

test("video that comes after `settle` is the controller's fault only if that was tuned under the board file's", async () => {
  const blame = async (text: string) =>
    (await runUnchecked(`${text}\n1300 end`, { board: 'pico-dp' })).violations.map(
      ({ id, by }) => `${id} ${by}`,
    );
  expect(await blame('0 set training-to-video 399')).toEqual([]);
  expect(await blame('0 set training-to-video 430')).toEqual(['T8 source']);
  expect(await blame('0 set training-to-video 324\n9 type settle 300')).toEqual(['T8 controller']);
});

test('a firmware that gives the source no time to stop is blamed for it', async () => {
  const target = await mutant(
    'displayport/steps.ts',
    'STOP_US = 400000',
    'STOP_US = 1000',
    loadBoard('pico-dp'),
  );
  const run = await runUnchecked('1200 type off\n1400 end', { board: 'pico-dp', target });
  expect(ownViolations(run).map(({ id }) => id)).toContain('T10');
});

test('a source that dies during the last transfer of its training has still said that the link is up', async () => {
  const whole = transfers(await onDp(`${LIT}\n720 end`)).at(-1)!;
  const diesMs = (whole.startNs + 30_000) / 1e6;
  const run = await onDp(`${SILENT}\n${says(700, ...TRAINING)}\n${diesMs} source-crash 300\n720 end`);
  expect(rises(run, 'SOURCE_ACTIVE')).toEqual([expect.closeTo(704.2, 0)]);
});

test("video that first comes after T10 has run out is not the controller's to wait for", async () => {
  const events = ['1900 video-loss 600', '2426 source-crash 300', '3912 mode-change 120', '3970 hang'];
  const run = await onDp(
    `0 set source firmware\n0 set training-to-video 324\n${events.join('\n')}\n4500 end`,
  );
  expect(falls(run, 'LCD_VCC_EN').at(-1)! - falls(run, 'DP_HPD').at(-1)!).toBeLessThan(250);
  expect(run.violations).toContainEqual(expect.objectContaining({ id: 'unpowered-signal', by: 'source' }));
});

test("the inrush's dip under 90 % is no collapse while it stays in the panel's range", async () => {
  const ids = async (text: string) => (await onDp(`${text}\n700 end`)).violations.map(({ id }) => id);
  expect(await ids('')).toEqual([]);
  expect(await ids('650 rail-sag LCD_VCC 85 1')).toContain('rail-collapse');
});
