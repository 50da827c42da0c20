// The ESP32-C3: its parts, and the ways in which it is reset.
import type { BoardSpec } from '../../../lib/catalogue/types.js';
import type { Clock, Timer } from '../../models/clock.js';
import type { Wiring } from '../../models/target.js';
import { BoardPins } from '../emulation/board-pins.js';
import { ChipFault } from '../emulation/fault.js';
import { Garbage } from '../emulation/garbage.js';
import { Profiler } from '../emulation/profiler.js';
import { SymbolIndex, type SymbolTable } from '../emulation/symbols.js';
import { Adc } from './adc.js';
import { AnalogBlocks } from './analog-blocks.js';
import { Bus } from './bus.js';
import { Cpu } from './core/cpu.js';
import { burnEfuses, type Specimen, USUAL_SPECIMEN } from './efuse.js';
import { Flash } from './flash.js';
import { Gpio } from './gpio.js';
import { Interrupts } from './interrupts.js';
import { Ledc } from './ledc.js';
import { RTC_CNTL } from './register-map.js';
import { ResetCause, resetsCoreOnly } from './resets.js';
import { startLog } from './rom-log.js';
import { Rom, ROM_BUFFERS_AT, ROM_VARIABLES_AT } from './rom.js';
import { Rtc } from './rtc.js';
import { System } from './system.js';
import { SystemTimer } from './systimer.js';
import { UsbHost } from './usb-host.js';
import { UsbSerial } from './usb-serial.js';
import { MainWatchdog, RtcWatchdogs } from './watchdogs.js';

export interface ChipOptions {
  board: BoardSpec;
  /** What flash holds from its start. */
  image: { bin: Uint8Array; symbols: SymbolTable };
  /** Each instruction, and each access to a register, takes this many times its cycles. */
  slowdown?: number;
  specimen?: Partial<Specimen>;
}

/** Low at reset, it chooses download mode. */
const BOOT_STRAP_GPIO = 9;

export class Esp32c3 {
  readonly clock: Clock;
  readonly board: BoardSpec;
  readonly specimen: Specimen;
  readonly bus = new Bus(this);
  readonly cpu: Cpu;
  readonly rom = new Rom(this);
  readonly flash: Flash;
  readonly interrupts: Interrupts;
  readonly system: System;
  readonly analog: AnalogBlocks;
  readonly boardPins: BoardPins;
  readonly pins: Gpio;
  readonly ledc: Ledc;
  readonly usb: UsbSerial;
  readonly host: UsbHost;
  /** The ROM waits for a flashing tool, and runs the image no more until it is reset. */
  inDownloadMode = false;
  private readonly adc: Adc;
  private readonly timer: SystemTimer;
  private readonly rtc: Rtc;
  private readonly mainWatchdog: MainWatchdog;
  private readonly rtcWatchdogs: RtcWatchdogs;
  private readonly symbols: SymbolIndex;
  private readonly garbage = new Garbage();
  private pending?: Timer;

  constructor(wiring: Wiring, { board, image, slowdown = 1, specimen }: ChipOptions) {
    this.clock = wiring.clock;
    this.board = board;
    this.specimen = { ...USUAL_SPECIMEN, ...specimen };
    this.symbols = new SymbolIndex(image.symbols);
    this.flash = new Flash(image.bin, wiring.flash);
    this.cpu = new Cpu(this, slowdown);
    this.cpu.hart.writableBytes = ROM_VARIABLES_AT;
    this.interrupts = new Interrupts(this);
    this.system = new System(this);
    this.analog = new AnalogBlocks(this);
    this.boardPins = new BoardPins(this, wiring);
    this.pins = new Gpio(this, this.boardPins);
    this.ledc = new Ledc(this);
    this.adc = new Adc(this, wiring);
    this.timer = new SystemTimer(this);
    this.rtc = new Rtc(this);
    this.mainWatchdog = new MainWatchdog(this);
    this.rtcWatchdogs = new RtcWatchdogs(this);
    this.usb = new UsbSerial(this);
    this.host = new UsbHost(this, (bytes) => wiring.print(bytes));
    burnEfuses(this.bus, this.specimen);
    this.enterReset(ResetCause.PowerOn);
  }

  fail(what: string): never {
    const { pc, x } = this.cpu.hart;
    const nameAt = (address: number): string | undefined => this.nameAt(address);
    throw new ChipFault(what, {
      chip: 'ESP32-C3',
      nowNs: this.clock.nowNs,
      addresses: { PC: pc, RA: x[1] },
      nameAt,
    });
  }

  nameAt(address: number): string | undefined {
    return this.symbols.nameAt(address) ?? this.rom.nameAt(address);
  }

  /** Starts to count cycles by symbol. */
  profile(): Profiler {
    return (this.cpu.profiler = new Profiler((address) => this.nameAt(address)));
  }

  /** The one thing that the CPU is waiting for. A reset forgets it. */
  later(delayNs: number, run: () => void): void {
    this.pending = this.clock.after(delayNs, run);
  }

  restart(cause: ResetCause): void {
    this.enterReset(cause);
    this.leaveReset(cause);
  }

  enterReset(cause: ResetCause): void {
    const isCoreOnly = resetsCoreOnly(cause);
    this.cpu.stop();
    this.rom.stop();
    this.clock.cancel(this.pending);
    this.inDownloadMode = false;
    this.boardPins.readInputs();
    // The pins let go first, so that nothing after them can glitch an output.
    if (!isCoreOnly) {
      this.bus.restore(RTC_CNTL);
      this.rtcWatchdogs.stop();
      this.host.unlink();
    }
    this.pins.reset(this.rtc.heldPads());
    this.mainWatchdog.stop();
    for (const part of [this.ledc, this.adc, this.timer, this.system, this.analog, this.interrupts])
      part.reset();
    this.usb.reset(isCoreOnly);
  }

  /** The timer then reads `uptimeMs`. */
  leaveReset(cause: ResetCause, uptimeMs = 0): void {
    const { words } = this.cpu.hart;
    this.garbage.fill(cause === ResetCause.PowerOn ? words : words.subarray(ROM_BUFFERS_AT / 4));
    if (!resetsCoreOnly(cause)) this.host.link();
    this.rtc.begin(cause);
    this.pins.hold(this.rtc.heldPads());
    this.timer.reset(uptimeMs);
    this.rtcWatchdogs.takeSettings();
    const isStrapped = !resetsCoreOnly(cause) && !this.pins.isHigh(BOOT_STRAP_GPIO);
    this.inDownloadMode = isStrapped || this.rtc.forcesDownload() || this.host.armsDownload;
    this.usb.printFromRom(startLog(cause, this.inDownloadMode));
    if (this.inDownloadMode) return this.rtcWatchdogs.leaveFlashBoot();
    this.mainWatchdog.takeSettings();
    this.rom.boot();
  }
}
