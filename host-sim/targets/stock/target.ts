import { readFileSync } from 'node:fs';
import { StartReason } from '../../../firmware/board/protocol.js';
import { ModelCall } from '../../../firmware/stock/constants.js';
import { stockOf } from '../../../lib/build/stock/devs-board.js';
import { buildStockProgram } from '../../../lib/build/stock/program.js';
import type { StockBuild } from '../../../lib/build/stock/project.js';
import type { BoardSpec, InputPin, OutputPin, PinName } from '../../../lib/catalogue/types.js';
import type { Timer } from '../../models/clock.js';
import type { DdcWire, Target, Wiring } from '../../models/target.js';
import { packagePath } from '../../../lib/support/paths.js';
import { Buzzer } from './buzzer.js';
import { ConsoleClient } from './console-client.js';
import { DdcBus } from './ddc-bus.js';
import { Eeprom } from './eeprom.js';
import { packetsOf } from './frames.js';
import { Pins } from './pins.js';
import { FLASH_BYTES, type RuntimeHost, StockRuntime } from './runtime.js';

export interface StockTargetOptions extends StockBuild {
  /** How many times longer the program's instructions take. */
  slowdown?: number;
  /** Sources to use in place of the firmware's own, by path. */
  files?: Record<string, string>;
}

/** An estimate of the chip's ROM and second-stage loader. */
const BOOT_NS = 300e6;
const USB_NS = 1e6;
const ADC_NS = 50_000;
const FLASH_WRITE_NS = 1e6;
const ERASED = 0xff;
const SETTINGS_AREA_BYTES = 32 * 1024;
const RECORD_START = '{"';
const HANG = -1;

/** A board on DeviceScript's stock runtime, with its EEPROM, and a host on its USB port. */
export class StockTarget implements Target, RuntimeHost {
  readonly eeprom: Eeprom;
  readonly bus: DdcBus;
  readonly buzzer: Buzzer;
  /** The runtime's store: the program and the settings. */
  readonly flash = new Uint8Array(FLASH_BYTES).fill(ERASED);
  /** Gets each frame that goes to the USB host. */
  onFrame?: (frame: Uint8Array) => void;
  /** Told each time the adapter looks at its inputs. */
  onInputsRead?: () => void;
  runtime?: StockRuntime;
  private readonly pins: Pins;
  private readonly client: ConsoleClient;
  private installed = false;
  private hanging = false;
  private bootTimer?: Timer;

  constructor(
    private readonly wiring: Wiring,
    private readonly board: BoardSpec,
    private readonly bytecode: Uint8Array,
    private readonly slowdown: number,
  ) {
    const { clock } = wiring;
    this.eeprom = new Eeprom(clock, stockOf(board).eeprom);
    this.bus = new DdcBus(wiring, this.eeprom, board.chip);
    this.buzzer = new Buzzer(clock, board.chip, (high) => wiring.drive('BL_PWM', high));
    this.pins = new Pins(wiring, board, (name, active) => this.drive(name, active));
    this.client = new ConsoleClient(
      () => clock.nowNs / 1e6,
      (frame) => this.sendFrame(frame),
      (bytes) => wiring.print(bytes),
    );
    this.pins.driveStartLevels();
  }

  /**
   * The first start leaves out the 1.5 s in which the chip and the runtime boot with every output idle, so
   * that a scenario's times mean the same on every board. Later ones take it.
   */
  start(_cause: 'power-on' | 'reset', uptimeMs: number): void {
    const boot = (): StockRuntime => {
      this.runtime = new StockRuntime(this.wiring.clock, this, this.flash, this.slowdown);
      this.runtime.receive(this.buzzer.announce());
      return this.runtime;
    };
    if (this.installed) {
      this.takeOverDamage();
      this.bootTimer = this.wiring.clock.after(BOOT_NS, () => boot().start());
      return;
    }
    this.installed = true;
    const runtime = boot();
    runtime.install(this.bytecode, uptimeMs);
    runtime.start();
  }

  halt(): void {
    this.wiring.clock.cancel(this.bootTimer);
    this.runtime?.halt();
    this.runtime = undefined;
    this.hanging = false;
    this.buzzer.reset();
    this.eeprom.interrupt();
    // The adapter's resistors hold the same levels.
    this.pins.driveStartLevels();
  }

  inputChanged(pin: InputPin | DdcWire, active: boolean): void {
    if (pin === 'DDC_SCL' || pin === 'DDC_SDA') this.bus.wireChanged(pin, active);
  }

  type(bytes: Uint8Array): void {
    this.client.type(bytes);
  }

  hang(): void {
    this.hanging = true;
  }

  /** A frame from the USB host. */
  sendFrame(frame: Uint8Array): void {
    this.wiring.clock.after(USB_NS, () => this.runtime?.receive(frame));
  }

  call(request: Uint8Array): number {
    const [call, a, b] = request;
    switch (call as ModelCall) {
      case ModelCall.ReadInputs:
        return this.readInputs();
      case ModelCall.ReadAnalog:
        this.spend(ADC_NS);
        return this.pins.readAnalog(a);
      case ModelCall.I2c:
        return this.bus.transfer(a, request.subarray(3, 3 + b), request.subarray(3 + b), this.spend);
      case ModelCall.OpenInput:
        this.pins.openInput(a, b);
        return 0;
      case ModelCall.Write:
        this.pins.write(a, b === 1);
        return 0;
      case ModelCall.ShowCrash:
        this.wiring.programDied(a);
        return 0;
    }
  }

  frameSent(frame: Uint8Array): void {
    for (const packet of packetsOf(frame)) this.buzzer.queue(packet);
    this.wiring.clock.after(USB_NS, () => {
      this.client.receive(frame);
      this.onFrame?.(frame);
    });
  }

  servicesRun(): void {
    for (const frame of this.buzzer.process(this.spend)) this.runtime?.receive(frame);
    if (!this.client.isIdle()) this.client.poll();
  }

  programStarts(): void {
    this.hanging = false;
    this.pins.driveStartLevels();
  }

  programPanics(): void {
    this.wiring.programDied(this.hanging ? StartReason.Hang : StartReason.Exception);
  }

  reboot(): void {
    this.halt();
    this.start('reset', 0);
  }

  flashOperation(kind: 'write' | 'erase'): number {
    const durationNs = kind === 'erase' ? this.wiring.flash.eraseNs : FLASH_WRITE_NS;
    this.wiring.flash.onOperation?.(durationNs);
    return durationNs;
  }

  private readInputs(): number {
    const levels = this.hanging ? HANG : this.pins.readInputs();
    this.onInputsRead?.();
    return levels;
  }

  /** The scenario event `corrupt-store` damages a native board's sectors. This does the same to the record. */
  private takeOverDamage(): void {
    const sectors = this.wiring.flash.bytes;
    if (sectors.every((byte) => byte === ERASED)) return;
    sectors.fill(ERASED);
    const values = Buffer.from(this.flash.buffer, 0, SETTINGS_AREA_BYTES);
    for (let at = values.indexOf(RECORD_START); at >= 0; at = values.indexOf(RECORD_START)) values[at] ^= 1;
  }

  private readonly spend = (ns: number): void => this.runtime?.spend(ns);

  private drive(name: PinName, active: boolean): void {
    const { EEPROM_WP, DDC_ISOLATE } = this.board.pins;
    if (name === 'EEPROM_WP') this.eeprom.protected = active;
    else if (name === 'DDC_ISOLATE') this.bus.isolate(active);
    else this.wiring.drive(name as OutputPin, active);
    // A circuit that has no pins for them derives both from SOURCE_HPD.
    if (name === 'SOURCE_HPD' && !EEPROM_WP) this.eeprom.protected = active;
    if (name === 'SOURCE_HPD' && !DDC_ISOLATE) this.bus.isolate(!active);
  }
}

/** Compiles the board's program with only hardware.ts replaced, and puts it on a model of the board. */
export async function createStockTarget(wiring: Wiring, options: StockTargetOptions): Promise<StockTarget> {
  const model = readFileSync(packagePath('firmware', 'stock', 'hardware-model.ts'), 'utf8');
  const files = { 'firmware/stock/hardware.ts': model, ...options.files };
  const bytecode = await buildStockProgram(options, files);
  const target = new StockTarget(wiring, options.board, bytecode, options.slowdown ?? 1);
  // As on a board that has been started before.
  target.eeprom.bytes.set(options.profile.edid);
  return target;
}
