import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadBoard, loadPanel } from '../../lib/catalogue/index.js';
import type { Wire } from '../../lib/catalogue/wiring.js';
import { panelctl } from '../support/cli.js';
import { boardFile, scratchFile } from '../lib/catalogue/helpers.js';

const json = (...args: string[]) => JSON.parse(panelctl([...args, '--json']).stdout);
const ids = (list: { id: string }[]) => list.map(({ id }) => id);
const { edid } = loadPanel('G156HAN03.0');

test('panels and boards list the catalogue', () => {
  expect(panelctl(['panels']).stdout).toMatch(/G156HAN02.0 +1920x1080 +eDP, 2 lanes +10.8-13.2 V/);
  expect(panelctl(['boards']).stdout).toMatch(/pico +rp2040[^]*For an ESP32, take esp32c3/);
  expect(ids(json('panels').panels)).toEqual([
    'B156HAN04.5',
    'B156HW03-V0',
    'G156HAN02.0',
    'G156HAN03.0',
    'N116BGE-EA2',
    'NE135FBM-N41',
  ]);
  expect(ids(json('boards').boards)).toEqual(
    expect.arrayContaining(['esp32-devkitc', 'esp32c3-supermini', 'pico', 'pico-w', 'rp2040-zero']),
  );
});

test('panels show prints the limits and the pin-out, and warns of reversed numbering', () => {
  const { stdout } = panelctl(['panels', 'show', 'g156han03.0']);
  expect(stdout).toMatch(/T14\* +BL_PWR up to PWM start +10 +- +controller/);
  expect(stdout).toMatch(/ 2 BL_PWR +12 BL_GND +22 AUX_P/);
  expect(stdout).toContain('warning: The numbering is reversed');
  expect(json('panels', 'show', 'B156HW03-V0').timing.T2).toMatchObject({ maxMs: 50, by: 'controller' });
});

test("boards show follows each panel's own numbering", () => {
  expect(panelctl(['boards', 'show', 'pico', '--panel', 'G156HAN03.0']).stdout).toMatch(
    /GPIO3 +BL_PWR_EN .* 2-5\n/,
  );
  expect(json('boards', 'show', 'pico', '--panel', 'G156HAN02.0').wires).toContainEqual(
    expect.objectContaining({ signal: 'BL_PWR_EN', gpio: 3, connectorPins: [26, 27, 28, 29] }),
  );
});

test('boards show gives each output the pull that keeps it safe in reset', () => {
  const pulls = (board: string) =>
    Object.fromEntries(json('boards', 'show', board).wires.map(({ signal, pull }: Wire) => [signal, pull]));
  const { pins } = loadBoard('pico');
  const file = boardFile({ pins: { ...pins, LCD_VCC_EN: { gpio: 2, activeLow: true } } });
  const { stdout } = panelctl(['boards', 'show', file]);
  expect(stdout).toMatch(/LCD_VCC_EN \(active low\) +4.7k to 3V3 +load switch/);
  expect(stdout).toMatch(/BL_PWR_EN +4.7k to ground +load switch/);
  expect(pulls(file)).toMatchObject({ LCD_VCC_EN: 'up', BL_PWM: 'down', SOURCE_HPD: 'down', HPD: undefined });
  expect(pulls('esp32-devkitc')).toMatchObject({ EEPROM_WP: 'up', DDC_ISOLATE: 'down' });
});

test('boards show gives no wiring for a pair that does not fit', () => {
  const run = panelctl(['boards', 'show', boardFile({ logicHighV: 5 }), '--panel', 'B156HAN04.5']);
  expect(run).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining('the logic level is 5 V') });
});

test('panels new reads a pipe, and keeps its advice out of the file', () => {
  const { stdout, stderr } = panelctl(['panels', 'new', '--edid', '-'], {
    input: Buffer.from(edid).toString('hex'),
  });
  expect(loadPanel(scratchFile(stdout)).id).toBe('G156HAN03.0-new');
  expect(stderr).toContain('use --panel G156HAN03.0');
});

test('panels new replaces a file only when forced', () => {
  const path = scratchFile('my work');
  const args = ['panels', 'new', '--edid', scratchFile(edid, 'edid.bin'), '--link', 'LVDS', '-o', path];
  expect(panelctl(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(readFileSync(path, 'utf8')).toBe('my work');
  expect(json(...args, '--force')).toMatchObject({ ok: true, file: path, link: 'lvds' });
  expect(loadPanel(path).link).toBe('lvds');
});
