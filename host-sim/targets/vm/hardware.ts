import { AuxCounter, EventKind, Level, Limit, Signal } from '../../../firmware/board/protocol.js';
import { Change } from '../../../firmware/board/record-format.js';
import { INPUT_SIGNALS, OUTPUT_SIGNALS } from '../../../lib/build/pin-signals.js';
import type { Profile } from '../../../lib/build/profile-type.js';
import type { BoardSpec, InputPin, OutputPin } from '../../../lib/catalogue/types.js';
import { I2cTarget } from '../../models/i2c-target.js';
import type { DdcWire, Wiring } from '../../models/target.js';
import { Adc } from './adc.js';
import { AuxTap } from './aux-tap.js';
import { DdcDevice } from './ddc-target.js';
import { EventQueue, type QueuedEvent } from './event-queue.js';
import { ListPlayer } from './list-player.js';
import { Pwm } from './pwm.js';
import { CycleRecorder } from './recorder.js';
import { SignalBank } from './signal-bank.js';
import { SettingsStore } from './store.js';

/** Its image follows DDC in software, and ignores a bus that is much faster than 100 kHz. */
const ESP32C3_FASTEST_KHZ = 180;

const OUTPUT_PINS = new Map(
  Object.entries(OUTPUT_SIGNALS).map(([pin, signal]) => [signal, pin as OutputPin]),
);

export function toBoardUs(ns: number): number {
  return Math.min(Math.floor(ns / 1000), Limit.ForeverUs);
}

/** All of the modelled board that works without the program, from one reset to the next. */
export class Hardware {
  readonly signals: SignalBank;
  readonly lists: ListPlayer;
  readonly pwm: Pwm;
  readonly adc: Adc;
  readonly recorder: CycleRecorder;
  readonly store: SettingsStore;
  readonly ddc: DdcDevice;
  readonly aux: AuxTap;
  readonly retained = new Uint8Array(Limit.RetainedBytes);
  events = new EventQueue();
  watchMask = 0;
  private readonly i2c: I2cTarget;
  private readonly timerZeroNs: number;

  constructor(
    readonly wiring: Wiring,
    private readonly board: BoardSpec,
    readonly profile: Profile,
    private readonly uptimeMs: number,
    private readonly onEvent: () => void,
  ) {
    const { clock } = wiring;
    this.timerZeroNs = clock.nowNs;
    this.signals = new SignalBank(clock);
    this.pwm = new Pwm(wiring, this.signals);
    this.adc = new Adc(wiring, board, this.signals);
    this.recorder = new CycleRecorder(() => this.timerUs(clock.nowNs), board);
    this.adc.onRound = (counts) => this.recorder.takeRound(counts, this.signals.levels);
    this.signals.beforeEdge = (signal, high) => {
      this.recorder.takeChange(signal, high ? Change.Rose : Change.Fell, this.signals.levels);
      this.adc.repeatRound();
    };
    this.lists = new ListPlayer(clock, this.signals, {
      set: (signal, level) => this.set(signal, level),
      report: (kind, a) => this.queue({ kind, a }),
    });
    this.store = new SettingsStore(wiring.flash, profile.storeKey);
    const storedEdid = this.store.load()?.edid;
    this.ddc = new DdcDevice(storedEdid?.length ? storedEdid : profile.edid, (data) =>
      this.queue({ kind: EventKind.Ddc, data }),
    );
    this.aux = new AuxTap(wiring, board, this.signals, (event) => this.queue(event));
    this.i2c = new I2cTarget(wiring, this.ddc, board.chip === 'esp32c3' ? ESP32C3_FASTEST_KHZ : Infinity);
    for (const pin of Object.keys(INPUT_SIGNALS) as InputPin[]) this.inputChanged(pin, wiring.level(pin));
    this.signals.onChange = (signal, high, heldNs) => {
      this.lists.wake();
      if (signal === Signal.AuxBias && !high) this.aux.dropLink();
      if ((this.watchMask & (1 << signal)) === 0) return;
      this.queue({ kind: EventKind.Edge, a: signal, b: high ? 1 : 0, valueUs: toBoardUs(heldNs) });
    };
  }

  /** What the board's timer reads at a moment of the simulation. */
  timerUs(atNs: number): number {
    return Math.floor((atNs - this.timerZeroNs) / 1000 + this.uptimeMs * 1000);
  }

  queue(event: Omit<QueuedEvent, 'atNs'>): void {
    if (event.kind === EventKind.Aux && this.events.isFullOfTransfers()) {
      this.aux.counts[AuxCounter.Lost]++;
      this.aux.dropLink();
    }
    this.events.push({ ...event, atNs: this.wiring.clock.nowNs });
    this.onEvent();
  }

  set(signal: Signal, level: Level): void {
    const pin = OUTPUT_PINS.get(signal);
    if (!pin) throw new Error(`signal ${signal} is no output`);
    if (signal === Signal.Pwm && level !== Level.High && this.signals.isHigh(signal))
      this.recorder.takeChange(signal, Change.Stopping, this.signals.levels);
    if (signal !== Signal.Pwm) {
      if (this.signals.isHigh(signal) === (level === Level.High)) return;
      if (this.board.pins[pin]) this.wiring.drive(pin, level === Level.High);
      this.signals.set(signal, level === Level.High);
    } else if (level === Level.High) this.pwm.start();
    else if (level === Level.Low) this.pwm.stop();
    else this.pwm.cut();
  }

  inputChanged(pin: InputPin | DdcWire, active: boolean): void {
    if (pin === 'DDC_SCL' || pin === 'DDC_SDA') this.i2c.wireChanged(pin, active);
    else if (this.board.pins[pin]) this.signals.set(INPUT_SIGNALS[pin], active);
  }

  /** Forgets a dead program. SOURCE_HPD and the EDID stay, so that the source sees nothing of it. */
  clearProgram(): void {
    for (const signal of OUTPUT_PINS.keys()) {
      if (signal !== Signal.SourceHpd) this.set(signal, signal === Signal.Pwm ? Level.Any : Level.Low);
    }
    this.aux.forgetProgram();
    this.lists.stop();
    this.watchMask = 0;
    this.events = new EventQueue();
  }

  powerOff(): void {
    this.set(Signal.SourceHpd, Level.Low);
    this.clearProgram();
    this.adc.stop();
    this.i2c.release();
  }
}
