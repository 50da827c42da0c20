import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildProfile } from '../../../lib/build/profile.js';
import { hardwareConfig } from '../../../lib/build/stock/devs-board.js';
import { buildStockProgram } from '../../../lib/build/stock/program.js';
import { packProfile } from '../../../lib/build/stock/project.js';
import { Clock } from '../../../host-sim/models/clock.js';
import { FLASH_BYTES, StockRuntime } from '../../../host-sim/targets/stock/runtime.js';
import { panelctl, scratchFolder } from '../../support/cli.js';
import { LVDS, longEdid } from '../../support/sim.js';
import { BOARDS, C3, DEVKIT } from '../../firmware/stock/support.js';

describe.each(BOARDS)('$id', (board) => {
  test('the bytecode carries its profile and its pins, passes the verifier, and keeps Wi-Fi off', async () => {
    const profile = buildProfile({ board, panel: LVDS });
    const bytecode = await buildStockProgram({ board, profile });
    expect(Buffer.from(bytecode).includes(packProfile(profile))).toBe(true);

    const clock = new Clock();
    const ignore = () => 0;
    const host = {
      call: ignore,
      frameSent: ignore,
      servicesRun: ignore,
      programStarts: ignore,
      programPanics: ignore,
      reboot: ignore,
    };
    const flash = new Uint8Array(FLASH_BYTES);
    const boot = () => new StockRuntime(clock, { ...host, flashOperation: ignore }, flash, 1);
    const runtime = boot();
    // Where the ESP32's runtime logs this, it starts Wi-Fi too.
    expect(runtime.messages.join('\n')).toMatch(/starting cloud adapter/);
    runtime.install(bytecode, 0);
    runtime.start();
    while (clock.nowNs < 500e6) clock.runNext();
    // The real hardware.ts finds its first pin, and gets as far as the WebAssembly VM can go.
    expect(runtime.messages.join('\n')).toMatch(/Expecting mode/i);
    expect(boot().messages.join('\n')).toMatch(/disable cloud adapter/);
  });

  test('no output is active before the program starts', () => {
    const { sPin } = hardwareConfig(board);
    for (const name of ['LCD_VCC_EN', 'BL_PWR_EN', 'VIDEO_EN', 'BL_ENABLE', 'SOURCE_HPD'] as const)
      expect(sPin[`P${board.pins[name]!.gpio}`], name).toBe(0);
  });
});

test('the start levels follow the polarities, protect the EEPROM and leave the source on its bus', () => {
  const pins = { ...DEVKIT.pins, LCD_VCC_EN: { gpio: 25, activeLow: true } };
  const level = (name: keyof typeof pins) => hardwareConfig({ ...DEVKIT, pins }).sPin[`P${pins[name]!.gpio}`];
  expect([level('LCD_VCC_EN'), level('EEPROM_WP'), level('DDC_ISOLATE'), level('HPD')]).toEqual([
    1,
    1,
    1,
    undefined,
  ]);
});

test('`panelctl build` writes the bytecode, and refuses an EDID that the EEPROM cannot hold', () => {
  const folder = scratchFolder();
  const build = (blocks: number) => {
    writeFileSync(join(folder, 'edid.bin'), longEdid(blocks));
    return panelctl(['build', '--board', C3.id, '--edid', 'edid.bin', '-o', 'panel.devs'], { cwd: folder });
  };
  expect(build(3)).toMatchObject({ status: 2, stderr: expect.stringMatching(/384 bytes.*256/) });
  expect(build(2).status).toBe(0);
  expect(readFileSync(join(folder, 'panel.devs')).includes(longEdid(2))).toBe(true);
});
