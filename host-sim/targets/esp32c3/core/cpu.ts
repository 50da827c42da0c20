// The core on the shared clock: traps, the CSRs, and the instructions that reach beyond RAM (manual 1).
import { hex } from '../../emulation/fault.js';
import type { Profiler } from '../../emulation/profiler.js';
import type { Esp32c3 } from '../chip.js';
import { Opcode } from './compressed.js';
import { guardedRegions, type Region } from './protection.js';
import { CODE_BASE, DATA_BASE, Hart, RAM_BYTES, run } from './rv32.js';

enum Csr {
  Status = 0x300,
  Vectors = 0x305,
  ReturnPc = 0x341,
  Cause = 0x342,
  Protection = 0x3a0,
  FirstLimit = 0x3b0,
}

enum Trap {
  IllegalInstruction = 2,
  LoadDenied = 5,
  StoreDenied = 7,
}

const MIE = 1 << 3;
const MPIE = 1 << 7;
const FROM_MACHINE_MODE = 3 << 11;
const MRET = 0x30200073;
const WFI = 0x10500073;
const LIMITS = 4;

/** A pin's filter and synchronisers, the controller's four cycles, and the pipeline's refill. */
const ENTRY_CYCLES = 16;
const RETURN_CYCLES = 4;
const FENCE_CYCLES = 4;
const LONGEST_BURST_CYCLES = 1 << 24;
/** A prime, so that samples do not lock on to a loop. */
const SAMPLE_CYCLES = 37;

export class Cpu {
  readonly hart = new Hart();
  profiler?: Profiler;
  /** An access that memory protection denies then traps, as on silicon. Otherwise it fails the run. */
  takesTraps = false;
  private readonly csrs = new Map<number, number>();
  private status = 0;
  private regions: Region[] = [];
  private state: 'stopped' | 'running' | 'asleep' = 'stopped';
  private mayHang?: () => boolean;
  /** When the next instruction starts. It can lie up to one instruction past the clock. */
  private atNs = 0.5;
  private cycleNs = 0.5;

  constructor(
    private readonly chip: Esp32c3,
    private readonly slowdown: number,
  ) {}

  /** As the ROM leaves it: with interrupts enabled. */
  start(pc: number, sp: number): void {
    const { hart } = this;
    hart.x.fill(0x5a5a5a5a, 1);
    hart.x[2] = sp;
    hart.pc = pc;
    this.status = MIE;
    this.csrs.clear();
    for (const csr of [Csr.Vectors, Csr.ReturnPc, Csr.Cause, Csr.Protection]) this.csrs.set(csr, 0);
    for (let limit = 0; limit < LIMITS; limit++) this.csrs.set(Csr.FirstLimit + limit, 0);
    this.protect();
    this.atNs = this.chip.clock.nowNs;
    this.state = 'running';
  }

  stop(): void {
    this.state = 'stopped';
    this.mayHang = undefined;
  }

  hasInterruptsOn(): boolean {
    return (this.status & MIE) !== 0;
  }

  /** It will spin from when `may` next agrees. */
  hang(may: () => boolean): void {
    this.mayHang = may;
  }

  /** Traps at once, to test the image's handler. */
  injectFault(): void {
    this.state = 'running';
    this.atNs = Math.max(this.atNs, this.chip.clock.nowNs);
    this.trap(Trap.IllegalInstruction, 0);
  }

  /** Spins with interrupts off, as a handler that is stuck would. */
  injectLockUp(): void {
    this.status = this.status & ~MIE;
    this.hang(() => true);
  }

  setHz(hz: number): void {
    this.cycleNs = (1e9 / hz) * this.slowdown;
  }

  spend(cycles: number): void {
    this.atNs += cycles * this.cycleNs;
    this.profiler?.add(this.hart.pc, cycles);
  }

  run(): void {
    const { clock, interrupts, rom } = this.chip;
    const { hart } = this;
    if (this.atNs < clock.nowNs) this.atNs = clock.nowNs;
    while (this.atNs < clock.nextNs) {
      if (this.state !== 'running') {
        // WFI ends for an interrupt that MIE holds off, too.
        if (this.state === 'stopped' || interrupts.dueLine === 0) return;
        this.state = 'running';
      }
      if (interrupts.dueLine !== 0 && this.status & MIE) {
        this.trap(interrupts.dueLine | (1 << 31), interrupts.dueLine);
        continue;
      }
      if (this.mayHang?.()) {
        this.mayHang = undefined;
        hart.pc = rom.spinAddress;
      }
      const longest = this.profiler || this.mayHang ? SAMPLE_CYCLES : LONGEST_BURST_CYCLES;
      const budget = Math.min(Math.ceil((clock.nextNs - this.atNs) / this.cycleNs), longest) | 0;
      const spent = run(hart, budget);
      this.spend(spent);
      if (spent >= budget || this.atNs >= clock.nextNs) continue;
      clock.nowNs = Math.floor(this.atNs);
      if (hart.stoppedBytes > 0) this.step(hart.stoppedAt);
      // A loop that only waits need not be run.
      else if (!rom.execute()) return;
    }
  }

  private step(word: number): void {
    const { hart } = this;
    const opcode = word & 0x7f;
    const funct = (word >> 12) & 7;
    const base = hart.x[(word >> 15) & 31];
    let result: number | undefined;
    if (opcode === Opcode.Load) {
      const address = (base + (word >> 20)) >>> 0;
      if (!this.allows(address, funct, false)) return;
      const codeOffset = address - CODE_BASE;
      result =
        codeOffset >= 0 && codeOffset < RAM_BYTES ? hart.words[codeOffset >> 2] : this.chip.bus.read(address);
    } else if (opcode === Opcode.Store) {
      const address = (base + (((word >> 25) << 5) | ((word >> 7) & 31))) >>> 0;
      if (!this.allows(address, funct, true)) return;
      this.chip.bus.write(address, hart.x[(word >> 20) & 31]);
    } else if (opcode === Opcode.Fence) this.spend(FENCE_CYCLES);
    else if (word === MRET) return this.leaveTrap();
    else if (word === WFI) this.state = 'asleep';
    else if (opcode === Opcode.System && funct & 3)
      result = this.exchangeCsr(word >>> 20, funct & 3, funct & 4 ? (word >> 15) & 31 : base);
    else this.chip.fail(`illegal instruction ${hex(word)}`);
    if (result !== undefined && word & 0xf80) hart.x[(word >> 7) & 31] = result;
    hart.pc += hart.stoppedBytes;
    this.spend(1);
  }

  private allows(address: number, funct: number, isStore: boolean): boolean {
    for (const { from, to, mayRead } of this.regions) {
      if (address < from || address >= to || (mayRead && !isStore)) continue;
      if (!this.takesTraps)
        this.chip.fail(`a ${isStore ? 'write to' : 'read of'} ${hex(address)}, which is protected`);
      this.trap(isStore ? Trap.StoreDenied : Trap.LoadDenied, 0);
      return false;
    }
    if (funct !== 2 || address & 3)
      this.chip.fail(`an access to ${hex(address)} that is unaligned, or is no word`);
    return true;
  }

  private exchangeCsr(csr: number, operation: number, bits: number): number {
    const old = csr === Csr.Status ? this.status : this.csrs.get(csr);
    if (old === undefined) this.chip.fail(`CSR ${hex(csr)} is not modelled`);
    const value = operation === 1 ? bits : operation === 2 ? old | bits : old & ~bits;
    if (csr === Csr.Status) this.status = value;
    else if (value !== old) this.csrs.set(csr, value);
    if (csr === Csr.Protection) this.protect();
    return old;
  }

  private protect(): void {
    const limits = Array.from({ length: LIMITS }, (_, limit) => this.csrs.get(Csr.FirstLimit + limit) ?? 0);
    const regions = guardedRegions(this.csrs.get(Csr.Protection) ?? 0, limits);
    const inRam = regions?.filter(({ to }) => to > DATA_BASE) ?? [];
    if (!regions || inRam.length > 1 || inRam.some(({ mayRead }) => !mayRead))
      this.chip.fail('this memory protection is not modelled');
    this.regions = regions;
    this.hart.guardedFrom = inRam.length > 0 ? inRam[0].from - DATA_BASE : 0;
    this.hart.guardedTo = inRam.length > 0 ? inRam[0].to - DATA_BASE : 0;
  }

  private trap(cause: number, vector: number): void {
    const vectors = this.csrs.get(Csr.Vectors) ?? 0;
    if ((vectors & 0xff) !== 1) this.chip.fail('a trap, and mtvec is no table on 256 bytes');
    this.csrs.set(Csr.ReturnPc, this.hart.pc).set(Csr.Cause, cause);
    this.status = FROM_MACHINE_MODE | (this.status & MIE ? MPIE : 0);
    this.hart.pc = (vectors & ~0xff) + 4 * vector;
    this.spend(ENTRY_CYCLES);
  }

  /** It leaves user mode as the one to return to, so a nested handler must restore mstatus. */
  private leaveTrap(): void {
    if ((this.status & FROM_MACHINE_MODE) !== FROM_MACHINE_MODE) this.chip.fail('MRET would enter user mode');
    this.spend(RETURN_CYCLES);
    this.status = this.status & MPIE ? MIE : 0;
    this.hart.pc = this.csrs.get(Csr.ReturnPc) ?? 0;
  }
}
