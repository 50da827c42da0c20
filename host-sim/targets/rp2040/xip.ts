// Execute-in-place: the SSI, its pins and the cache's control (RP2040 datasheet 2.6.3, 4.10). Flash can be read
// only while the SSI is set up for a read that the part understands in its present mode.
import type { Rp2040 } from './chip.js';
import { LINE_BYTES } from './flash-cache.js';
import { hex } from '../emulation/fault.js';
import { Alias, Block } from './peripheral.js';
import { ALL_BITS, READ_ONLY, RegisterBlock, type RegisterMap, repeat } from './registers.js';

const CTRLR0 = 0x00;
const CTRLR1 = 0x04;
const SSIENR = 0x08;
const SER = 0x10;
const BAUDR = 0x14;
const TXFLR = 0x20;
const RXFLR = 0x24;
const SR = 0x28;
const ICR = 0x48;
const DR0 = 0x60;
const RX_SAMPLE_DLY = 0xf0;
const SPI_CTRLR0 = 0xf4;
const FIFO_DEPTH = 16;

// CTRLR0: frame format, frame size and transfer mode.
const SERIAL_BYTES = 7 << 16;
const SERIAL_XIP = (31 << 16) | (3 << 8);
const QUAD_XIP = (2 << 21) | SERIAL_XIP;
const FRAME_BITS = 0x7f0300;

/** SPI_CTRLR0 without its command. */
function phases(addressBits: number, waitCycles: number, hasCommand: boolean, transferType: number): number {
  return (waitCycles << 11) | (hasCommand ? 2 << 8 : 0) | ((addressBits / 4) << 2) | transferType;
}
const READ_03H = (0x03 << 24) | phases(24, 0, true, 0);
const READ_EBH = phases(32, 4, true, 1);
const READ_CONTINUOUS = phases(32, 4, false, 2);
const continues = (modeBits: number): boolean => (modeBits & 0x30) === 0x20;

const SERIAL_READ_MAX_HZ = 50e6;
/** An estimate of what each word of a line takes beside its clocks: the bridge, and CS going high. */
const TRANSFER_GAP_CYCLES = 14;

const QSPI_PINS = 6;
const SS_CTRL = 0x0c;
const FORCE_LOW = 2;
const FORCE_HIGH = 3;
const XIP_FLUSH = 0x4;

class WatchedBlock extends RegisterBlock {
  constructor(
    name: string,
    base: number,
    map: RegisterMap,
    block: Block | undefined,
    protected override readonly written: (offset: number) => void,
  ) {
    super(name, base, map, block);
  }
}

export class Xip extends RegisterBlock {
  readonly io = new WatchedBlock(
    'IO_QSPI',
    0x40018000,
    repeat(4, QSPI_PINS, [0x3003331f, 31], 8),
    Block.IO_QSPI,
    () => this.selectChanged(),
  );
  readonly pads = new RegisterBlock(
    'PADS_QSPI',
    0x40020000,
    { 0: [1], ...repeat(4, QSPI_PINS, [0xff, 0x52]) },
    Block.PADS_QSPI,
  );
  readonly cache = new WatchedBlock(
    'XIP_CTRL',
    0x14000000,
    { 0: [0xb, 3], [XIP_FLUSH]: READ_ONLY, 8: [0, 3] },
    undefined,
    (offset) => offset === XIP_FLUSH && this.flushed(),
  );
  private problem?: string;
  /** Each byte that comes back, and the cycle by which it has. */
  private received: { value: number; cycle: number }[] = [];
  private quadWords: number[] = [];
  private idleCycle = 0;

  constructor(private readonly chip: Rp2040) {
    super('XIP_SSI', 0x18000000, {
      [CTRLR0]: [0x17fffff],
      [CTRLR1]: [0xffff],
      [SSIENR]: [1],
      [SER]: [1],
      [BAUDR]: [0xfffe],
      ...repeat(TXFLR, 3, READ_ONLY),
      [ICR]: READ_ONLY,
      [DR0]: READ_ONLY,
      [RX_SAMPLE_DLY]: [0xff],
      [SPI_CTRLR0]: [ALL_BITS, 0x03000000],
    });
  }

  require(access: 'fetch' | 'read', address: number): void {
    const problem =
      this.problem ??
      (this.chip.cpu.holdsOffUrgent() &&
        'an urgent interrupt is held off, which a cache miss would make late');
    if (problem) this.chip.fail(`${access} from flash at ${hex(address)} while ${problem}`);
  }

  /** Follows anything that may have made flash readable, or unreadable. */
  update(): void {
    this.problem = this.findProblem();
    this.chip.memory.readableFlashBytes = this.problem ? 0 : this.chip.flash.storeOffset;
    // The slowdown is the core's alone.
    this.chip.memory.cache.missCycles = Math.ceil(this.lineCycles() / this.chip.cpu.slowdown);
  }

  clocksChanged(): void {
    this.update();
  }

  // The boot ROM's flash functions, by their effects.

  connect(): void {
    this.chip.resets.cycle(Block.IO_QSPI, Block.PADS_QSPI);
    for (let pin = 0; pin < QSPI_PINS; pin++) this.io.set(4 + 8 * pin, 0);
    this.update();
  }

  exitXip(): void {
    this.configure({ [BAUDR]: 6, [CTRLR0]: SERIAL_BYTES, [SER]: 1 });
    this.chip.flash.continuous = false;
    this.io.write(SS_CTRL, 0, Alias.Plain);
  }

  /** A command by the ROM needs serial mode, and leaves CS forced high. */
  romCommand(): void {
    if (!this.sendsBytes() || this.chip.flash.continuous)
      this.chip.fail('flash is written without flash_exit_xip');
    this.io.write(SS_CTRL, FORCE_HIGH << 8, Alias.Plain);
  }

  flushCache(): void {
    this.io.write(SS_CTRL, 0, Alias.Plain);
    this.flushed();
  }

  enterCommandXip(): void {
    this.configure({ [CTRLR0]: SERIAL_XIP, [SPI_CTRLR0]: READ_03H });
  }

  override read(offset: number): number | undefined {
    this.settle();
    const { cycles } = this.chip.cpu;
    const arrived = this.received.filter(({ cycle }) => cycle <= cycles).length;
    const waiting = Math.max(0, this.received.length - arrived - 1);
    if (offset === TXFLR) return waiting;
    if (offset === RXFLR) return arrived;
    if (offset === SR) return (cycles < this.idleCycle ? 1 : 0) | 2 | (waiting ? 0 : 4) | (arrived ? 8 : 0);
    if (offset !== DR0) return super.read(offset);
    if (!arrived) this.chip.fail("the SSI's receive FIFO was read while empty");
    return this.received.shift()?.value;
  }

  override write(offset: number, bits: number, alias: Alias): boolean {
    this.settle();
    if (alias !== Alias.Plain) return false;
    if (offset !== SSIENR && offset !== DR0 && offset !== SER && this.get(SSIENR))
      this.chip.fail('the SSI was set up while enabled, which it ignores');
    if (offset === SSIENR && !(bits & 1)) {
      if (this.chip.cpu.cycles < this.idleCycle) this.chip.fail('the SSI was disabled in mid-transfer');
      this.received = [];
      this.quadWords = [];
    }
    if (offset === DR0) this.transmit(bits);
    const known = super.write(offset, bits, alias);
    this.update();
    return known;
  }

  override reset(): void {
    super.reset();
    this.received = [];
    this.idleCycle = 0;
    this.update();
  }

  private configure(values: Record<number, number>): void {
    this.write(SSIENR, 0, Alias.Plain);
    for (const [offset, value] of Object.entries(values)) this.set(Number(offset), value);
    this.write(SSIENR, 1, Alias.Plain);
  }

  private flushed(): void {
    this.chip.flash.modified = false;
    this.chip.memory.cache.flush();
    this.update();
  }

  /** A line is read word by word, each with the whole of a transfer's command, address and wait. */
  private lineCycles(): number {
    const read = this.get(SPI_CTRLR0);
    const dataLanes = 1 << ((this.get(CTRLR0) >> 21) & 3);
    const commandClocks = read & (3 << 8) ? 8 : 0;
    const addressClocks = (4 * ((read >> 2) & 15)) / (read & 3 ? dataLanes : 1);
    const clocks = commandClocks + addressClocks + ((read >> 11) & 31) + 32 / dataLanes;
    return (LINE_BYTES / 4) * (clocks * this.get(BAUDR) + TRANSFER_GAP_CYCLES);
  }

  private selectOverride(): number {
    return (this.io.get(SS_CTRL) >> 8) & 3;
  }

  private selectChanged(): void {
    if (this.selectOverride() !== FORCE_LOW && this.chip.cpu.cycles < this.idleCycle)
      this.chip.fail("the flash's CS was raised in mid-transfer");
    this.settle();
    this.update();
  }

  /** Left to itself, the SSI raises CS as soon as it has nothing more to send. */
  private settle(): void {
    if (this.chip.cpu.cycles >= this.idleCycle && this.selectOverride() !== FORCE_LOW)
      this.chip.flash.deselect();
  }

  private sendsBytes(): boolean {
    return this.get(SSIENR) === 1 && (this.get(CTRLR0) & FRAME_BITS) === SERIAL_BYTES;
  }

  private transmit(word: number): void {
    const { chip } = this;
    if (!this.get(SSIENR) || this.get(BAUDR) === 0) chip.fail('the SSI was given data while it is off');
    if (this.selectOverride() === FORCE_HIGH)
      chip.fail("the SSI was given data while the flash's CS is forced high");
    if (this.received.length === FIFO_DEPTH) chip.fail("the SSI's receive FIFO overflows");
    if (this.sendsBytes()) return this.shift(chip.flash.exchange(word & 0xff), 8);
    if (this.quadWords.push(word) < 2) return;
    const [command, addressAndMode] = this.quadWords.splice(0);
    const setUp =
      (this.get(CTRLR0) & FRAME_BITS) === QUAD_XIP && (this.get(SPI_CTRLR0) & 0xffffff) === READ_EBH;
    if (!setUp || command !== 0xeb)
      chip.fail('the SSI made a transfer that is neither serial bytes nor an EBh read');
    const problem =
      this.quadProblem() ?? (chip.flash.continuous ? 'flash is in continuous-read mode' : undefined);
    if (problem) chip.fail(`an EBh read while ${problem}`);
    chip.flash.continuous = continues(addressAndMode);
    this.shift(0, 8 + 8 + 4 + 8);
  }

  private shift(value: number, clocks: number): void {
    this.idleCycle = Math.max(this.idleCycle, this.chip.cpu.cycles) + clocks * this.get(BAUDR);
    this.received.push({ value, cycle: this.idleCycle });
  }

  private quadProblem(): string | undefined {
    const { flash } = this.chip;
    if (flash.busy) return 'flash is busy';
    if (!flash.part.quadEnabledBy.length) return "the board's flash has no quad mode";
    return flash.quadEnabled ? undefined : "the flash's QE bit is clear";
  }

  private findProblem(): string | undefined {
    const { flash, resets } = this.chip;
    if (flash.busy) return 'flash is busy';
    const frame = this.get(CTRLR0) & FRAME_BITS;
    if (!this.get(SSIENR) || (frame !== SERIAL_XIP && frame !== QUAD_XIP)) return 'XIP is off';
    if (resets.holds(Block.IO_QSPI) || resets.holds(Block.PADS_QSPI)) return 'the QSPI pins are in reset';
    if (flash.modified) return 'the cache has not been flushed since a write';
    for (let pin = 0; pin < QSPI_PINS; pin++)
      if (this.io.get(4 + 8 * pin)) return 'a QSPI pin is taken from the SSI';

    const read = this.get(SPI_CTRLR0);
    const quad = frame === QUAD_XIP;
    const understood = quad
      ? flash.continuous && (read & 0xffffff) === READ_CONTINUOUS && continues(read >>> 24)
      : !flash.continuous && read === READ_03H;
    if (!understood || this.get(CTRLR1) !== 0)
      return 'the SSI is set up for a read that the flash does not understand';
    const hz = this.chip.hz('clk_sys') / this.get(BAUDR);
    if (hz > Math.min(flash.part.maxHz, quad ? Infinity : SERIAL_READ_MAX_HZ))
      return `its clock, ${hz / 1e6} MHz, is too fast`;
    return quad ? this.quadProblem() : undefined;
  }
}
