// The peripherals' bus. An address, or a bit, that no part has claimed fails the run.
import { hex } from '../emulation/fault.js';
import type { Register } from './register-map.js';

/** Beyond the instruction's own cycle, as measured on a chip's GPIO block. */
const GPIO_READ_CYCLES = 6;
const WRITE_CYCLES = 7;
const GPIO_PAGE = 0x60004;
/** Estimates. The RTC's registers lie behind a slow clock. */
const READ_CYCLES = 13;
const RTC_CYCLES = 80;
const RTC_PAGE = 0x60008;

/** `index` is the register's place in its row. */
export interface Behaviour {
  read?(index: number): number;
  /** Whether it may be used now; if not, why. */
  refusal?(): string | undefined;
  written?(value: number, old: number, index: number): void;
  readOnly?: boolean;
}

/** One register, or a row. It holds what was written, unless its behaviour reads otherwise. */
export class Cells {
  readonly values: Int32Array;
  readonly modelled: number;

  constructor(
    readonly register: Register,
    readonly behaviour: Behaviour,
  ) {
    this.values = new Int32Array(register.count).fill(register.reset);
    this.modelled = Object.values(register.fields).reduce((all, mask) => all | mask, 0);
  }

  get value(): number {
    return this.values[0];
  }
}

export class Bus {
  private readonly places = new Map<number, { cells: Cells; index: number }>();

  constructor(private readonly chip: { fail(what: string): never; cpu: { spend(cycles: number): void } }) {}

  claim(register: Register, behaviour: Behaviour = {}): Cells {
    const cells = new Cells(register, behaviour);
    for (let index = 0; index < register.count; index++)
      this.places.set(register.address - 0x60000000 + index * register.stride, { cells, index });
    return cells;
  }

  /** Puts these registers as they are after a reset. */
  restore(registers: Record<string, Register>): void {
    for (const { address, reset } of Object.values(registers))
      this.places.get(address - 0x60000000)?.cells.values.fill(reset);
  }

  read(address: number): number {
    const { cells, index } = this.find(
      address,
      address >>> 12 === GPIO_PAGE ? GPIO_READ_CYCLES : READ_CYCLES,
    );
    return cells.behaviour.read ? cells.behaviour.read(index) : cells.values[index];
  }

  write(address: number, value: number): void {
    const { cells, index } = this.find(address, WRITE_CYCLES);
    const strange = (value ^ cells.register.reset) & ~cells.modelled;
    if (cells.behaviour.readOnly) this.chip.fail(`a write to ${hex(address)}, which can only be read`);
    if (strange)
      this.chip.fail(`a write to ${hex(address)} changes bits ${hex(strange)}, which are not modelled`);
    const old = cells.values[index];
    cells.values[index] = value;
    cells.behaviour.written?.(value, old, index);
  }

  private find(address: number, cycles: number): { cells: Cells; index: number } {
    const place = this.places.get(address - 0x60000000);
    if (!place) this.chip.fail(`an access to ${hex(address)}, where nothing is modelled or may be written`);
    const refusal = place.cells.behaviour.refusal?.();
    if (refusal) this.chip.fail(refusal);
    this.chip.cpu.spend(address >>> 12 === RTC_PAGE ? RTC_CYCLES : cycles);
    return place;
  }
}
