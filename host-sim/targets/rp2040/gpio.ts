// The user GPIO bank and its pads (RP2040 datasheet 2.19). All 30 pins are worked out at once, as bit masks.
import type { BoardPins } from '../emulation/board-pins.js';
import { Block, type Chip, Irq, PinFunction, type Pins } from './peripheral.js';
import { ALL_BITS, READ_ONLY, RegisterBlock, repeat } from './registers.js';

const PINS = 30;
const ALL_PINS = 2 ** PINS - 1;
const INTR0 = 0x0f0;
const PROC0_INTE0 = 0x100;
const PROC0_INTF0 = 0x110;
const PROC0_INTS0 = 0x120;
const EDGE_BITS = 0xcccccccc;
const SOURCES = [PinFunction.UART, PinFunction.PWM, PinFunction.SIO, PinFunction.PIO0, PinFunction.PIO1];

/** One of the two-bit OVER fields, for all pins: pass, invert, low, high. */
class Override {
  keep = ALL_PINS;
  flip = 0;

  set(bit: number, field: number): void {
    this.keep = field & 2 ? this.keep & ~bit : this.keep | bit;
    this.flip = field & 1 ? this.flip | bit : this.flip & ~bit;
  }

  apply(mask: number): number {
    return (mask & this.keep) ^ this.flip;
  }
}

class Pads extends RegisterBlock {
  outputDisable = 0;
  inputEnable = ALL_PINS;
  pullUp = 0;
  pullDown = ALL_PINS;

  constructor(private readonly changed: () => void) {
    super('PADS_BANK0', 0x4001c000, { 0: [1], ...repeat(4, PINS + 2, [0xff, 0x56]) }, Block.PADS_BANK0);
  }

  override reset(): void {
    super.reset();
    this.written();
  }

  protected override written(): void {
    this.outputDisable = this.mask(0x80);
    this.inputEnable = this.mask(0x40);
    this.pullUp = this.mask(0x08);
    this.pullDown = this.mask(0x04);
    this.changed();
  }

  private mask(field: number): number {
    let mask = 0;
    for (let gpio = 0; gpio < PINS; gpio++) if (this.get(4 + 4 * gpio) & field) mask |= 1 << gpio;
    return mask;
  }
}

export class Gpio extends RegisterBlock implements Pins {
  readonly pads = new Pads(() => this.refresh());
  inputs = 0;
  private readonly listeners: ((changedMask: number) => void)[] = [];
  // By function.
  private readonly selecting = new Int32Array(32);
  private readonly levels = new Int32Array(32);
  private readonly enables = new Int32Array(32);
  private readonly outOver = new Override();
  private readonly enableOver = new Override();
  private readonly inOver = new Override();
  private readonly irqOver = new Override();
  private padLevels = 0;
  private padEnables = 0;
  private padInputs = 0;
  private irqLevels = 0;

  constructor(
    private readonly chip: Chip,
    private readonly board: BoardPins,
  ) {
    super(
      'IO_BANK0',
      0x40014000,
      {
        ...repeat(0, PINS, READ_ONLY, 8),
        ...repeat(4, PINS, [0x3003331f, PinFunction.NULL], 8),
        ...repeat(INTR0, 4, READ_ONLY),
        ...repeat(PROC0_INTE0, 8, [ALL_BITS]),
        ...repeat(PROC0_INTS0, 4, READ_ONLY),
      },
      Block.IO_BANK0,
    );
  }

  onInputs(listener: (changedMask: number) => void): void {
    this.listeners.push(listener);
  }

  drive(source: PinFunction, levelMask: number, enableMask: number): void {
    const changed = (this.levels[source] ^ levelMask) | (this.enables[source] ^ enableMask);
    this.levels[source] = levelMask;
    this.enables[source] = enableMask;
    if (changed & this.selecting[source]) this.refresh();
  }

  functionOf(gpio: number): PinFunction {
    return this.get(8 * gpio + 4) & 31;
  }

  /** Whether the chip drives or pulls the pin, which spoils a voltage on it. */
  loads(gpio: number): boolean {
    return ((this.padEnables | this.pads.pullUp | this.pads.pullDown) & (1 << gpio)) !== 0;
  }

  /** Follows a change on either side of the pads. The board may answer at once, and so call this again. */
  refresh(): void {
    let levels = 0;
    let enables = 0;
    for (const source of SOURCES) {
      levels |= this.levels[source] & this.selecting[source];
      enables |= this.enables[source] & this.selecting[source];
    }
    this.padLevels = this.outOver.apply(levels);
    this.padEnables = this.enableOver.apply(enables) & ~this.pads.outputDisable;
    this.board.drive(this.padLevels, this.padEnables);

    const outside = this.board.levels(this.pads.pullUp, this.pads.pullDown);
    this.padInputs =
      ((this.padLevels & this.padEnables) | (outside & ~this.padEnables)) & this.pads.inputEnable;
    this.latchEdges(this.irqOver.apply(this.padInputs));
    const changed = this.inputs ^ this.inOver.apply(this.padInputs);
    this.inputs ^= changed;
    if (changed) for (const listener of this.listeners) listener(changed);
  }

  override read(offset: number): number | undefined {
    if (offset >= INTR0 || offset & 4) return super.read(offset);
    const bit = (mask: number, place: number): number => ((mask >> (offset >> 3)) & 1) << place;
    return bit(this.padLevels, 9) | bit(this.padEnables, 13) | bit(this.padInputs, 17) | bit(this.inputs, 19);
  }

  override reset(): void {
    super.reset();
    for (let gpio = 0; gpio < PINS; gpio++) this.configure(gpio);
    this.refresh();
    for (let gpio = 0; gpio < PINS; gpio++) this.setEvents(gpio, 0);
    this.updateIrq();
  }

  protected override written(offset: number, old: number, bits: number): void {
    if (offset < INTR0) {
      this.configure(offset >> 3);
      return this.refresh();
    }
    if (offset < PROC0_INTE0) this.set(offset, old & ~(bits & EDGE_BITS));
    this.updateIrq();
  }

  private configure(gpio: number): void {
    const ctrl = this.get(8 * gpio + 4);
    const bit = 1 << gpio;
    for (const source of SOURCES) this.selecting[source] &= ~bit;
    this.selecting[ctrl & 31] |= bit;
    this.outOver.set(bit, ctrl >> 8);
    this.enableOver.set(bit, ctrl >> 12);
    this.inOver.set(bit, ctrl >> 16);
    this.irqOver.set(bit, ctrl >> 28);
  }

  private latchEdges(levels: number): void {
    let changed = levels ^ this.irqLevels;
    if (changed === 0) return;
    this.irqLevels = levels;
    for (; changed !== 0; changed &= changed - 1) {
      const gpio = 31 - Math.clz32(changed & -changed);
      this.setEvents(gpio, (levels >> gpio) & 1 ? 8 : 4);
    }
    this.updateIrq();
  }

  /** A pin's four bits in INTR: low, high, fell, rose. */
  private setEvents(gpio: number, edge: number): void {
    const offset = INTR0 + 4 * (gpio >> 3);
    const shift = 4 * (gpio & 7);
    const events = edge | ((this.irqLevels >> gpio) & 1 ? 2 : 1);
    this.set(offset, (this.get(offset) & ~(3 << shift)) | (events << shift));
  }

  private updateIrq(): void {
    let any = 0;
    for (let at = 0; at < 16; at += 4) {
      const status = (this.get(INTR0 + at) & this.get(PROC0_INTE0 + at)) | this.get(PROC0_INTF0 + at);
      this.set(PROC0_INTS0 + at, status);
      any |= status;
    }
    this.chip.setIrq(Irq.IO_BANK0, any !== 0);
  }
}
