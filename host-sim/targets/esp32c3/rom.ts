// The mask ROM, as its effects: the boot from flash, and the functions that the image calls. Its times are estimates.
import { Store } from '../../../firmware/board/store-format.js';
import { hex } from '../emulation/fault.js';
import type { Esp32c3 } from './chip.js';
import { CODE_BASE, DATA_BASE } from './core/rv32.js';
import { FLASH_BYTES } from './flash.js';
import { loadingLog } from './rom-log.js';
import { readBootImage } from './rom-loader.js';

/** Offsets in RAM, of its buffers, its stack, and its variables. */
export const ROM_BUFFERS_AT = 0x4ae00;
const ROM_STACK_AT = 0x5c710;
export const ROM_VARIABLES_AT = 0x5e710;

/** A chip was seen to take 24 ms, with a larger first stage. */
const BOOT_NS = 30e6;
/** At 160 MHz. It reads 16 bytes a command, and writes 32. */
const READ_NS_PER_BYTE = 270;
const WRITE_BYTES = 32;
const ANALOG_WRITE_CYCLES = 400;
const CALL_CYCLES = 40;
/** The stack that a function may use, and the registers that it may leave changed. */
const CALL_STACK_BYTES = 256;
const CALLER_SAVED = [5, 6, 7, 11, 12, 13, 14, 15, 16, 17, 28, 29, 30, 31];
const [RA, SP, A0] = [1, 2, 10];

enum Entry {
  flashEraseSector = 0x40000128,
  flashWrite = 0x4000012c,
  flashRead = 0x40000130,
  setCpuMhz = 0x40000588,
  analogWriteBits = 0x40001960,
  // Not the ROM's own: where a call waits for flash, and where a program that is told to hang spins.
  awaitFlash = 0x40050000,
  spin = 0x40050004,
}

export class Rom {
  readonly spinAddress = Entry.spin;
  private isBusy = false;
  private toldMhz = 0;

  constructor(private readonly chip: Esp32c3) {}

  nameAt(address: number): string | undefined {
    return address in Entry ? `the ROM's ${Entry[address]}` : undefined;
  }

  /** A reset leaves an erase or a write part done. */
  stop(): void {
    if (this.isBusy) this.chip.flash.store.interrupt();
    this.isBusy = false;
    this.toldMhz = 0;
  }

  boot(): void {
    const { chip } = this;
    const image = readBootImage(chip.flash);
    if (typeof image === 'string') return chip.fail(image);
    chip.usb.printFromRom(loadingLog(image));
    const loadNs = image.segments.reduce((ns, { bytes }) => ns + this.readNs(bytes.length), 0);
    chip.later(BOOT_NS + loadNs, () => {
      for (const { address, bytes } of image.segments) {
        const offset = address - (address >= CODE_BASE ? CODE_BASE : DATA_BASE);
        if (offset < 0 || offset + bytes.length > ROM_STACK_AT)
          chip.fail(`a segment at ${hex(address)} is outside free RAM`);
        chip.cpu.hart.bytes.set(bytes, offset);
      }
      chip.usb.dropRomLog();
      chip.cpu.start(image.entry, DATA_BASE + ROM_VARIABLES_AT - 256);
    });
  }

  /** For a PC that is not in RAM. Gives false while it only waits. */
  execute(): boolean {
    const { hart } = this.chip.cpu;
    if (hart.pc === Entry.spin || (hart.pc === Entry.awaitFlash && this.isBusy)) return false;
    if (hart.pc !== Entry.awaitFlash)
      this.call(
        hart.pc,
        [...hart.x.subarray(A0, A0 + 6)].map((value) => value >>> 0),
      );
    this.chip.cpu.spend(CALL_CYCLES);
    hart.pc = this.isBusy ? Entry.awaitFlash : hart.x[RA];
    const stackEnd = hart.x[SP] - DATA_BASE;
    if (stackEnd < CALL_STACK_BYTES) this.chip.fail('stack overflow in the ROM');
    hart.bytes.fill(0xa5, stackEnd - CALL_STACK_BYTES, stackEnd);
    for (const register of CALLER_SAVED) hart.x[register] = 0x5a5a5a5a;
    hart.x[A0] = 0;
    return true;
  }

  private call(entry: number, args: number[]): void {
    const { chip } = this;
    if (!(entry in Entry)) chip.fail(`a jump to ${hex(entry)}, where there is no code`);
    if (entry === Entry.setCpuMhz) return void (this.toldMhz = args[0]);
    if (entry === Entry.analogWriteBits) {
      const [block, , index, highest, lowest, value] = args;
      chip.cpu.spend(ANALOG_WRITE_CYCLES);
      return chip.analog.write(block, index, (2 << highest) - (1 << lowest), value << lowest);
    }
    if (this.isBusy) chip.fail('flash is used while it is busy');
    if (chip.system.isOnPll() && this.toldMhz * 1e6 !== chip.system.cpuHz)
      chip.fail("the ROM has not been told the CPU's speed");
    this.isBusy = true;
    if (entry === Entry.flashEraseSector) this.erase(args[0] * Store.SectorBytes);
    else if (entry === Entry.flashWrite) this.write(args[0], this.ram(args[1], args[2], args[0]).slice());
    else this.read(args[0], this.ram(args[1], args[2], args[0]));
  }

  private ram(address: number, length: number, flashOffset: number): Uint8Array {
    const { hart } = this.chip.cpu;
    const offset = address - DATA_BASE;
    if ((address | length | flashOffset) & 3) this.chip.fail('flash is used by parts of words');
    if (flashOffset + length > FLASH_BYTES)
      this.chip.fail(`flash at ${hex(flashOffset)} is beyond what the ROM knows`);
    if (
      offset < 0 ||
      offset + length > ROM_VARIABLES_AT ||
      (offset < hart.guardedTo && offset + length > hart.guardedFrom)
    )
      this.chip.fail(`a buffer at ${hex(address)} is outside free RAM`);
    return hart.bytes.subarray(offset, offset + length);
  }

  private readNs(length: number): number {
    return length * READ_NS_PER_BYTE * (this.chip.system.isOnPll() ? 1 : 4);
  }

  private read(offset: number, to: Uint8Array): void {
    this.chip.later(this.readNs(to.length), () => {
      to.set(this.chip.flash.read(offset, to.length));
      this.isBusy = false;
    });
  }

  private inStore(offset: number, length: number): number {
    return (
      this.chip.flash.storeOffset(offset, length) ??
      this.chip.fail(`flash at ${hex(offset)} is changed, outside the store`)
    );
  }

  private erase(offset: number): void {
    this.chip.flash.store.erase(this.inStore(offset, Store.SectorBytes), () => (this.isBusy = false));
  }

  private write(offset: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return void (this.isBusy = false);
    const length = Math.min(bytes.length, WRITE_BYTES, Store.PageBytes - (offset % Store.PageBytes));
    this.chip.flash.store.program(this.inStore(offset, length), bytes.subarray(0, length), () =>
      this.write(offset + length, bytes.subarray(length)),
    );
  }
}
