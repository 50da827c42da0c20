// Core 0 on the shared clock: rp2040js's Cortex-M0+, with a fast path in front and our NVIC beside it.
import type { Rp2040 } from './chip.js';
import { type Core, createCore } from './core.js';
import { BIT_COUNTS, runFast } from './fast-path.js';
import { FLASH_BASE, RAM_BASE, RAM_BYTES, ROM_BYTES } from './memory.js';
import { hex } from '../emulation/fault.js';
import { HARD_FAULT } from './nvic.js';
import type { Profiler } from '../emulation/profiler.js';

const ENTRY_CYCLES = 15;
/** Unstacking eight words, beside the instruction that asks for it. */
const RETURN_CYCLES = 10;
const LONGEST_BURST_CYCLES = 1 << 24;
/** A prime, so that samples do not lock on to a loop. */
const SAMPLE_CYCLES = 37;

const WFE = 0xbf20;
const WFI = 0xbf30;
// The top bits of these.
const SVC = 0xdf;
const BLX = 0x8f;
const PUSH = 0x5a;

class Stack {
  limit = RAM_BASE;
  top = RAM_BASE + RAM_BYTES;
  /** The deepest that it has been. */
  lowest = RAM_BASE + RAM_BYTES;
}

export class Cpu {
  readonly core: Core;
  readonly registers: Int32Array;
  /** Cycles as the program counts them: awake or asleep, and not stretched by the slowdown. */
  cycles = 0;
  readonly stacks = { main: new Stack(), process: new Stack() };
  profiler?: Profiler;
  /** The address of the instruction under way. */
  pc = 0;
  private state: 'stopped' | 'running' | 'asleep' = 'stopped';
  private mayHang?: () => boolean;
  /** When the next instruction starts. It can lie up to one instruction past the clock. */
  private atNs = 0.5;
  private cycleNs = 0.5;

  constructor(
    private readonly chip: Rp2040,
    readonly slowdown: number,
  ) {
    const { bus } = chip;
    const undefinedInstruction = (): never => chip.fail('undefined instruction');
    this.core = createCore({
      readUint8: (address) => bus.read(address >>> 0, 1),
      readUint16: (address) => bus.read(address >>> 0, 2),
      readUint32: (address) => bus.read(address >>> 0, 4),
      writeUint8: (address, value) => bus.write(address >>> 0, 1, value),
      writeUint16: (address, value) => bus.write(address >>> 0, 2, value),
      writeUint32: (address, value) => bus.write(address >>> 0, 4, value),
      onBreak: () => chip.fail('hard fault: a BKPT or UDF instruction'),
      logger: { debug() {}, info() {}, warn: undefinedInstruction, error: undefinedInstruction },
    });
    this.registers = new Int32Array(this.core.registers.buffer);
    this.core.BXWritePC = (address) => this.branchExchange(address);
  }

  start(pc: number, sp: number): void {
    const { core } = this;
    core.switchStack(0);
    Object.assign(core, { PC: pc, SP: sp, LR: 0, PM: false, IPSR: 0, currentMode: 0, nPRIV: false });
    this.atNs = this.chip.clock.nowNs;
    this.state = 'running';
  }

  stop(): void {
    this.state = 'stopped';
    this.mayHang = undefined;
  }

  /** Thread mode will spin, from when it next runs the program in flash with interrupts on, and `may` agrees. */
  hang(may = () => true): void {
    this.mayHang = may;
  }

  /** Enters the image's HardFault handler, to test it. A fault of the image's own making fails the run instead. */
  injectHardFault(): void {
    this.state = 'running';
    this.atNs = Math.max(this.atNs, this.chip.clock.nowNs);
    this.enter(HARD_FAULT);
  }

  setHz(hz: number): void {
    this.cycleNs = (1e9 / hz) * this.slowdown;
  }

  run(): void {
    const { clock, nvic, memory, rom } = this.chip;
    const { core, registers } = this;
    if (this.atNs < clock.nowNs) {
      this.cycles += Math.floor((clock.nowNs - this.atNs) / this.cycleNs);
      this.atNs = clock.nowNs;
    }
    while (this.atNs < clock.nextNs) {
      clock.nowNs = Math.floor(this.atNs);
      if (this.state !== 'running' && !this.wake()) return;
      this.pc = registers[15];
      if (nvic.changed && !core.PM && this.takeException()) continue;
      if (this.mayHang?.()) this.tryHang();

      const longest = this.profiler || this.mayHang ? SAMPLE_CYCLES : LONGEST_BURST_CYCLES;
      const budget = Math.min(Math.ceil((clock.nextNs - this.atNs) / this.cycleNs), longest) | 0;
      if (this.pc >>> 0 < ROM_BYTES) {
        const spent = rom.execute(this.pc, budget);
        // A loop that only waits need not be run.
        if (spent === 0) return;
        this.spend(spent);
        continue;
      }
      const flashBytes = this.holdsOffUrgent() ? 0 : memory.readableFlashBytes;
      const spent = runFast(core, registers, memory, budget, this.stack().lowest, flashBytes);
      this.spend(spent);
      if (spent >= budget || this.atNs >= clock.nextNs) continue;
      clock.nowNs = Math.floor(this.atNs);
      this.pc = registers[15];
      this.spend(this.step());
    }
  }

  /** Whether an urgent interrupt would have to wait for what runs now. */
  holdsOffUrgent(): boolean {
    return this.chip.nvic.holdsOffUrgent(this.core.PM);
  }

  spend(cycles: number): void {
    this.cycles += cycles;
    this.atNs += cycles * this.cycleNs;
    this.profiler?.add(this.pc, cycles);
  }

  private wake(): boolean {
    const { nvic } = this.chip;
    if (this.state === 'stopped') return false;
    // WFI ends for an interrupt that PRIMASK holds off, too.
    if (!nvic.changed || nvic.due() === 0) return false;
    this.state = 'running';
    return true;
  }

  private tryHang(): void {
    if (this.core.IPSR !== 0 || this.core.PM || this.pc < FLASH_BASE || this.pc >= RAM_BASE) return;
    this.mayHang = undefined;
    this.pc = this.registers[15] = this.chip.rom.spinAddress;
  }

  private takeException(): boolean {
    const exception = this.chip.nvic.due();
    if (exception === 0) return (this.chip.nvic.changed = false);
    this.enter(exception);
    return true;
  }

  private enter(exception: number): void {
    const { core } = this;
    const { nvic } = this.chip;
    nvic.enter(exception);
    this.checkStack(this.registers[13] - 32);
    core.VTOR = nvic.vectorTable;
    core.exceptionEntry(exception);
    this.jump(core.PC);
    this.pc = this.registers[15];
    this.spend(ENTRY_CYCLES);
  }

  /** One instruction by rp2040js, on the strict bus. Gives its cycles. */
  private step(): number {
    const { core, chip, registers } = this;
    const opcode = chip.bus.fetch(this.pc >>> 0);
    if (opcode === WFI) {
      registers[15] += 2;
      this.state = 'asleep';
      return 2;
    }
    if (opcode === WFE || opcode >> 8 === SVC) chip.fail('WFE and SVC are not modelled');
    if (opcode >> 7 === BLX) this.requireThumb(registers[(opcode >> 3) & 15]);
    if (opcode >> 9 === PUSH) this.checkStack(registers[13] - 4 * BIT_COUNTS[opcode & 511]);
    core.interruptsUpdated = false;
    const cycles = core.executeInstruction();
    this.checkStack(registers[13]);
    // rp2040js does not count LR in a PUSH, nor PC in a POP.
    return (opcode & 0xf700) === 0xb500 ? cycles + 1 : cycles;
  }

  private branchExchange(address: number): void {
    const { core } = this;
    if (core.IPSR === 0 || address >>> 28 !== 15) return this.jump(address);
    const interrupted = this.chip.nvic.leave();
    const psr = this.chip.bus.read((address & 4 ? core.SPprocess : core.SPmain) + 28, 4);
    core.exceptionReturn(address & 0x0fffffff);
    const toThread = (address & 8) !== 0;
    if (!(psr & (1 << 24)) || core.IPSR !== interrupted || toThread !== (interrupted === 0))
      this.chip.fail('hard fault: an exception returned through a bad frame');
    this.registers[15] &= ~1;
    this.spend(RETURN_CYCLES);
  }

  private jump(address: number): void {
    this.requireThumb(address);
    this.registers[15] = address & ~1;
  }

  private requireThumb(address: number): void {
    if (!(address & 1)) this.chip.fail(`hard fault: a jump to ${hex(address)}, without the Thumb bit`);
  }

  private checkStack(sp: number): void {
    const stack = this.stack();
    // Until there is a vector table, boot2 runs on the ROM's stack.
    if (sp >= stack.lowest || this.chip.nvic.vectorTable === 0) return;
    if (sp < stack.limit) this.chip.fail(`stack overflow: SP ${hex(sp)} is below ${hex(stack.limit)}`);
    stack.lowest = sp;
  }

  private stack(): Stack {
    return this.core.SPSEL ? this.stacks.process : this.stacks.main;
  }
}
