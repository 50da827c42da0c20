// The RP2040: its parts, and the ways in which it is reset.
import type { BoardSpec } from '../../../lib/catalogue/types.js';
import type { Clock } from '../../models/clock.js';
import type { Wiring } from '../../models/target.js';
import { Adc } from './adc.js';
import { BoardPins } from '../emulation/board-pins.js';
import { BootRom } from './boot-rom.js';
import { Bus } from './bus.js';
import { Clocks } from './clocks.js';
import { Cpu } from './cpu.js';
import { Gpio } from './gpio.js';
import { Memory } from './memory.js';
import { ChipFault } from '../emulation/fault.js';
import { Nvic } from './nvic.js';
import { Pll, Xosc } from './oscillators.js';
import { Block, type Chip, type ClockName, type Peripheral, type PeripheralMemory } from './peripheral.js';
import { Profiler } from '../emulation/profiler.js';
import { Pwm } from './pwm.js';
import { FLASH_PARTS, type FlashPartName, QspiFlash } from './qspi-flash.js';
import { READ_ONLY, RegisterBlock } from './registers.js';
import { Resets } from './resets.js';
import { Sio } from './sio.js';
import { SymbolIndex, type SymbolTable } from '../emulation/symbols.js';
import { SystemTimer } from './timer.js';
import { Watchdog } from './watchdog.js';
import { Xip } from './xip.js';

export interface ChipOptions {
  board: BoardSpec;
  /** Each instruction takes this many times its cycles. A miss in the flash cache takes no longer. */
  slowdown?: number;
  flashPart?: FlashPartName;
  /** How long the crystal really needs to settle, whatever the board's file says. */
  crystalSettlesMs?: number;
  /** As in SYSINFO.CHIP_ID: 1 for B0 and B1, 2 for B2. */
  revision?: number;
  symbols?: SymbolTable;
}

const PSM_WDSEL = 0x8;
const PSM_ALL = 0x1ffff;
const PSM_OSCILLATORS = 0x3;
const CHIP_RESET = 0x8;
const HAD_POR = 1 << 8;
const HAD_RUN = 1 << 16;

export class Rp2040 implements Chip {
  readonly clock: Clock;
  readonly board: BoardSpec;
  readonly memory = new Memory();
  readonly bus = new Bus(this);
  readonly nvic = new Nvic(this);
  readonly resets = new Resets(this);
  readonly clocks = new Clocks(this);
  readonly xosc: Xosc;
  readonly pllSys = new Pll(this, 'PLL_SYS', 0x40028000, Block.PLL_SYS);
  readonly pllUsb = new Pll(this, 'PLL_USB', 0x4002c000, Block.PLL_USB);
  readonly watchdog = new Watchdog(this);
  readonly timer = new SystemTimer(this);
  readonly xip = new Xip(this);
  readonly rom = new BootRom(this);
  readonly cpu: Cpu;
  readonly flash: QspiFlash;
  readonly boardPins: BoardPins;
  readonly pins: Gpio;
  /** It shows the RPI-RP2 drive, and runs the image no more until it is reset. */
  inBootloader = false;
  private readonly psm = new RegisterBlock('PSM', 0x40010000, { [PSM_WDSEL]: [PSM_ALL] });
  private readonly supervisor = new RegisterBlock('VREG_AND_CHIP_RESET', 0x40064000, {
    [CHIP_RESET]: READ_ONLY,
  });
  private readonly symbols: SymbolIndex;

  constructor(
    wiring: Wiring,
    {
      board,
      slowdown = 1,
      flashPart = 'W25Q16RV',
      crystalSettlesMs = 1,
      revision = 2,
      symbols = new Map(),
    }: ChipOptions,
  ) {
    this.clock = wiring.clock;
    this.board = board;
    this.symbols = new SymbolIndex(symbols);
    this.xosc = new Xosc(this, crystalSettlesMs);
    this.cpu = new Cpu(this, slowdown);
    this.flash = new QspiFlash(this, FLASH_PARTS[flashPart], wiring.flash, () => this.xip.update());
    this.boardPins = new BoardPins(this, wiring);
    this.pins = new Gpio(this, this.boardPins);
    const sysinfo = new RegisterBlock(
      'SYSINFO',
      0x40000000,
      { 0: [0, (revision << 28) | 0x2927], 4: [0, 2] },
      Block.SYSINFO,
    );
    const { xip } = this;
    // In the order of their reset: the pins let go first, so that nothing after them can glitch an output.
    const parts = [
      this.pins,
      this.pins.pads,
      new Sio(this),
      new Pwm(this),
      new Adc(this, wiring),
      this.timer,
    ];
    const system = [this.resets, this.clocks, this.xosc, this.pllSys, this.pllUsb, this.watchdog, this.nvic];
    const others = [xip, xip.io, xip.pads, xip.cache, this.psm, this.supervisor, sysinfo];
    for (const peripheral of [...parts, ...system, ...others]) this.attach(peripheral);
    this.halt();
  }

  hz(name: ClockName): number {
    return this.clocks.hz[name];
  }

  setIrq(irq: number, asserted: boolean): void {
    this.nvic.setLine(irq, asserted);
  }

  attach(peripheral: Peripheral): void {
    this.bus.attach(peripheral);
  }

  attachMemory(memory: PeripheralMemory): void {
    this.bus.memories.push(memory);
  }

  fail(what: string): never {
    const { pc, core } = this.cpu;
    const nameAt = (address: number): string | undefined => this.nameAt(address);
    throw new ChipFault(what, {
      chip: 'RP2040',
      nowNs: this.clock.nowNs,
      addresses: { PC: pc, LR: core.LR },
      nameAt,
    });
  }

  /** Starts to count cycles by symbol. */
  profile(): Profiler {
    return (this.cpu.profiler = new Profiler((address) => this.nameAt(address)));
  }

  start(cause: 'power-on' | 'reset', uptimeMs = 0): void {
    this.halt();
    if (cause === 'power-on') this.memory.scrambleRam();
    this.supervisor.set(CHIP_RESET, cause === 'power-on' ? HAD_POR : HAD_RUN);
    this.timer.presetTicks = Math.round(uptimeMs * 1000);
    this.rom.boot();
  }

  halt(): void {
    this.flash.abandon();
    this.resetAllBut([]);
  }

  watchdogReset(): void {
    const selected = this.psm.get(PSM_WDSEL);
    if ((selected | PSM_OSCILLATORS) !== PSM_ALL)
      this.fail('the watchdog fired, and PSM.WDSEL does not reset the whole chip');
    this.resetAllBut([this.watchdog, this.supervisor, ...(selected & PSM_OSCILLATORS ? [] : [this.xosc])]);
    this.rom.boot();
  }

  enterBootloader(): void {
    this.halt();
    this.inBootloader = true;
  }

  private nameAt(address: number): string | undefined {
    return this.symbols.nameAt(address >>> 0) ?? this.rom.nameAt(address >>> 0);
  }

  private resetAllBut(kept: Peripheral[]): void {
    this.cpu.stop();
    this.rom.stop();
    this.inBootloader = false;
    this.timer.presetTicks = 0;
    this.boardPins.readInputs();
    for (const peripheral of this.bus.peripherals) if (!kept.includes(peripheral)) peripheral.reset();
    // Once more, for what the parts after it had still asserted.
    this.nvic.reset();
    this.clocks.update();
  }
}
