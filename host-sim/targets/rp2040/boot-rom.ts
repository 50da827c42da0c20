// The boot ROM, by its effects and durations (RP2040 datasheet 2.8). It has a header and a function table,
// and no code: the core's arrival at a function's address runs the model.
import type { Timer } from '../../models/clock.js';
import type { Rp2040 } from './chip.js';
import { RAM_BASE, RAM_BYTES, ROM_BYTES } from './memory.js';
import { hex } from '../emulation/fault.js';
import { ROSC_HZ } from './oscillators.js';
import { Alias, Block } from './peripheral.js';
import { PAGE_BYTES, SECTOR_BYTES } from './qspi-flash.js';

const BOOT2_BYTES = 256;
const BOOT2_ADDRESS = RAM_BASE + RAM_BYTES - BOOT2_BYTES;
const ROM_STACK_BYTES = 256;

/** Two delay loops of 2048 turns, and ten bytes on the bus. */
const EXIT_XIP_CYCLES = 13_000;
/** One cycle for each of the cache's sets. */
const FLUSH_CYCLES = 1050;
/** Sensing BOOTSEL, leaving XIP, 4 ms to read and check boot2, and a flush. */
export const ROM_BOOT_NS = ((1450 + EXIT_XIP_CYCLES + 26_000 + FLUSH_CYCLES) * 1e9) / ROSC_HZ;
/** At a sixth of clk_sys, with the commands around it. */
const SEND_PAGE_CYCLES = (PAGE_BYTES + 8) * 8 * 6;
const SHORT_CALL_CYCLES = 60;
/** reset_usb_boot leaves the reset to the watchdog. */
const USB_BOOT_DELAY_NS = 10e6;

const HEADER = 0x10;
const FUNCTION_TABLE = 0x20;
const DATA_TABLE = 0x7c;
const FIRST_ROUTINE = 0x80;

export function crc32Mpeg2(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  }
  return crc >>> 0;
}

/** Gives the cycles that it spent, or 0 if it waits for time to pass. */
type Routine = (budget: number) => number;

export class BootRom {
  readonly spinAddress: number;
  private readonly bytes = new Uint8Array(FIRST_ROUTINE);
  private readonly routines: { name: string; run: Routine }[] = [];
  private readonly delayAddress: number;
  private readonly eraseAddress: number;
  private readonly programAddress: number;
  private timer?: Timer;

  constructor(private readonly chip: Rp2040) {
    const { xip } = chip;
    const table = {
      IF: this.simple('connect_internal_flash', SHORT_CALL_CYCLES, () => xip.connect()),
      EX: this.simple('flash_exit_xip', EXIT_XIP_CYCLES, () => xip.exitXip()),
      FC: this.simple('flash_flush_cache', FLUSH_CYCLES, () => xip.flushCache()),
      CX: this.simple('flash_enter_cmd_xip', SHORT_CALL_CYCLES, () => xip.enterCommandXip()),
      RE: (this.eraseAddress = this.add('flash_range_erase', () => this.erase())),
      RP: this.add('flash_range_program', () => this.nextPage()),
      UB: this.add('reset_usb_boot', () => this.usbBoot()),
    };
    this.programAddress = this.add('flash_range_program', (budget) => this.program(budget));
    this.delayAddress = this.add('delay', (budget) => this.burn(budget) || this.return());
    this.spinAddress = this.add('spin', () => 0);
    const lookup = this.simple('rom_table_lookup', SHORT_CALL_CYCLES, () => this.lookUp());

    const halves = new Uint16Array(this.bytes.buffer);
    this.bytes.set([0x4d, 0x75, 1, 3], HEADER);
    halves.set([FUNCTION_TABLE, DATA_TABLE, lookup | 1], HEADER / 2 + 2);
    const entries = Object.entries(table).flatMap(([code, at]) => [
      code.charCodeAt(0) | (code.charCodeAt(1) << 8),
      at | 1,
    ]);
    halves.set(entries, FUNCTION_TABLE / 2);
  }

  /** Goes from a reset to the first instruction of boot2. */
  boot(): void {
    const { chip } = this;
    this.timer = chip.clock.after(ROM_BOOT_NS, () => {
      // A watchdog reset does not stop an erase, and the ROM tries until the flash answers.
      if (chip.flash.busy) return this.boot();
      chip.resets.cycle(Block.TIMER, Block.PADS_BANK0);
      for (let gpio = 26; gpio < 30; gpio++) chip.pins.pads.write(4 + 4 * gpio, 0x40, Alias.Clear);
      chip.xip.connect();
      chip.xip.exitXip();
      chip.xip.flushCache();
      const boot2 = chip.memory.flash.subarray(0, BOOT2_BYTES);
      if (crc32Mpeg2(boot2.subarray(0, -4)) !== chip.memory.words[BOOT2_BYTES / 4 - 1] >>> 0)
        chip.fail("boot2's CRC is wrong, so the chip stays in its bootloader");
      chip.memory.scrambleRam(BOOT2_ADDRESS - ROM_STACK_BYTES - RAM_BASE);
      chip.memory.ram.set(boot2, BOOT2_ADDRESS - RAM_BASE);
      chip.cpu.start(BOOT2_ADDRESS, BOOT2_ADDRESS - 16);
    });
  }

  stop(): void {
    this.chip.clock.cancel(this.timer);
  }

  /** The ROM's bytes, for a read of `address`. Any but its tables is likely through a null pointer. */
  contents(address: number): Uint8Array {
    if (address < HEADER || address >= FIRST_ROUTINE)
      this.chip.fail(`read of ${hex(address)}, in the boot ROM's code`);
    return this.bytes;
  }

  nameAt(address: number): string | undefined {
    if (address >= BOOT2_ADDRESS && address < BOOT2_ADDRESS + BOOT2_BYTES) return 'boot2';
    return address < ROM_BYTES
      ? `ROM ${this.routines[(address - FIRST_ROUTINE) / 4]?.name ?? 'code'}`
      : undefined;
  }

  execute(address: number, budget: number): number {
    const routine = this.routines[(address - FIRST_ROUTINE) / 4];
    return routine
      ? routine.run(budget)
      : this.chip.fail(`jump to ${hex(address)}, where the boot ROM has no function`);
  }

  // A routine keeps its progress in r0-r3 and the PC, so that an interrupt can come at any point.

  private get r(): Int32Array {
    return this.chip.cpu.registers;
  }

  private add(name: string, run: Routine): number {
    return FIRST_ROUTINE + 4 * (this.routines.push({ name, run }) - 1);
  }

  private simple(name: string, cycles: number, effect: () => void): number {
    return this.add(name, () => {
      effect();
      return this.goTo(this.delayAddress, cycles);
    });
  }

  private goTo(address: number, cyclesToBurn: number): number {
    this.r[15] = address;
    this.r[3] = cyclesToBurn;
    return 1;
  }

  private burn(budget: number): number {
    const cycles = Math.min(this.r[3], budget);
    this.r[3] -= cycles;
    return cycles;
  }

  private return(): number {
    this.chip.cpu.core.BXWritePC(this.r[14] >>> 0);
    return 2;
  }

  private lookUp(): void {
    const { r, chip } = this;
    const code = r[1];
    for (; chip.bus.read(r[0], 2) !== code; r[0] += 4) {
      if (chip.bus.read(r[0], 2) === 0)
        chip.fail(`the boot ROM's "${String.fromCharCode(code & 0xff, code >> 8)}" is not modelled`);
    }
    r[0] = chip.bus.read(r[0] + 2, 2);
  }

  /** r0 is the offset, r1 the bytes left. The store is too small for a block erase ever to apply. */
  private erase(): number {
    const { r, chip } = this;
    if (chip.flash.busy) return 0;
    if (r[1] <= 0) return this.return();
    chip.xip.romCommand();
    chip.flash.erase(r[0]);
    r[0] += SECTOR_BYTES;
    r[1] -= SECTOR_BYTES;
    return this.goTo(this.eraseAddress, 0);
  }

  /** r0 is the offset, r1 the data, r2 the bytes left. */
  private nextPage(): number {
    if (this.r[2] <= 0) return this.return();
    this.chip.xip.romCommand();
    return this.goTo(this.programAddress, SEND_PAGE_CYCLES);
  }

  private program(budget: number): number {
    const { r, chip } = this;
    if (chip.flash.busy) return 0;
    if (r[3] === 0) return this.nextPage();
    const cycles = this.burn(budget);
    if (r[3] > 0) return cycles;
    const page = Uint8Array.from({ length: PAGE_BYTES }, (_, index) =>
      chip.bus.read((r[1] + index) >>> 0, 1),
    );
    chip.flash.program(r[0], page);
    r[0] += PAGE_BYTES;
    r[1] += PAGE_BYTES;
    r[2] -= PAGE_BYTES;
    return cycles;
  }

  private usbBoot(): number {
    const { chip } = this;
    chip.watchdog.disable();
    this.timer = chip.clock.after(USB_BOOT_DELAY_NS, () => chip.enterBootloader());
    return this.goTo(this.spinAddress, 0);
  }
}
