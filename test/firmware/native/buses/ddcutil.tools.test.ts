import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { makeComputer, runDdcutil } from './ddcutil.js';
import { type Board, runningBoard } from './rig.js';

let root: string;
beforeAll(() => {
  root = mkdtempSync(join(tmpdir(), 'panelctl-test-'));
  makeComputer(root);
  return () => rmSync(root, { recursive: true });
});

describe.each(['vm', 'rp2040', 'esp32c3'] as const)("Debian's ddcutil, on %s", (target) => {
  let board: Board;
  beforeAll(async () => {
    board = await runningBoard(target === 'vm' ? { target } : { chip: target });
    board.until(() => board.world.level('BL_ENABLE'));
  });

  async function ddcutil(line: string) {
    const { status, output } = await runDdcutil(root, board, line.split(' '));
    expect(status, output).toBe(0);
    return output;
  }

  test('detects the panel', async () => {
    expect(await ddcutil('detect')).toMatch(/^Display 1\n[^]*AUO[^]*VCP version: +2\.2/m);
  });

  test('sets and reads the brightness', async () => {
    await ddcutil('--bus 0 setvcp 10 37 --verify');
    expect(board.ask('brightness')[1]).toMatch(/\b37\b/);
    board.ask('brightness 62');
    expect(await ddcutil('--bus 0 getvcp 10 --terse')).toBe('VCP 10 C 62 100\n');
  });

  test('reads the capabilities', async () => {
    const output = await ddcutil('--bus 0 capabilities');
    expect(output).toMatch(/Model: panelctl[^]*Feature: 10 \(Brightness\)[^]*Feature: D6/);
    expect(output).not.toMatch(/error|invalid/i);
  });

  test('powers the panel down and up in order, and verifies both', async () => {
    await ddcutil('--bus 0 setvcp d6 2 --verify');
    board.until(() => board.world.volts('LCD_VCC') < 0.3);
    await ddcutil('--bus 0 setvcp d6 1 --verify');
    board.until(() => board.world.level('BL_ENABLE'));
    expect(board.bench.finish().violations).toEqual([]);
  });
});
