import type { StartReason } from '../../firmware/board/protocol.js';
import { lcdVccOf } from '../../lib/catalogue/fit.js';
import { isDdcOnStrap } from '../../lib/catalogue/pins.js';
import type { AnalogName, BoardSpec, InputPin, OutputPin, Panel } from '../../lib/catalogue/types.js';
import { backlightPowerOf, tiedSignals } from '../../lib/catalogue/unprotected.js';
import {
  ANALOG_SIGNALS,
  DIGITAL_SIGNALS,
  type DigitalSignal,
  type TraceSink,
} from '../../lib/trace/signals.js';
import { AdcModel } from './adc.js';
import { AuxWire } from './aux-wire.js';
import { Clock } from './clock.js';
import { DisplayPortSink } from './displayport/sink.js';
import { type DisplayPortOutputs, DisplayPortSource } from './displayport/source.js';
import { StoreFlash } from './flash.js';
import { I2cMaster } from './i2c-master.js';
import { PanelModel } from './panel.js';
import { PowerModel } from './rails.js';
import { SourceModel } from './source.js';
import { Ties } from './ties.js';
import type { DdcWire, Target, Wiring } from './target.js';

/** Who can pull a DDC wire low. */
export enum Puller {
  Host = 1,
  Controller = 2,
  Fault = 4,
}

const UNSEEN_BY_CONTROLLER: DigitalSignal[] = ['RESET', 'VIDEO', 'PANEL_READY', 'PICTURE'];
/** The supply goes first: BL_PWR is judged against it. */
const SAMPLE_ORDER = ANALOG_SIGNALS.toReversed();

/** Everything round the controller, wired together. Every change on a wire goes to the trace. */
export class World implements Wiring {
  readonly clock = new Clock();
  readonly flash = new StoreFlash(this.clock);
  readonly adc = new AdcModel();
  readonly aux = new AuxWire(this.clock, (high) => {
    // A board without the tap is not judged by what it cannot hear.
    if (!this.hasAuxPin) return;
    this.trace('AUX', high);
    this.target?.inputChanged('AUX_RX', high);
  });
  readonly power: PowerModel;
  readonly panel: PanelModel;
  /** On a board with a bridge. */
  readonly source: SourceModel;
  /** In its place, on a board with DP_HPD. */
  readonly displayPort?: DisplayPortSource;
  readonly i2c: I2cMaster;
  target?: Target;
  print: (bytes: Uint8Array) => void = () => {};
  /** SOURCE_HPD has risen. */
  onHotPlug: () => void = () => {};
  programDied: (reason: StartReason) => void = () => {};

  private readonly hasAuxPin: boolean;
  private sinks: TraceSink[] = [];
  private readonly ties?: Ties;
  private readonly hasDdc: boolean;
  private readonly hasPwm: boolean;
  /** The controller has DDC's wires to itself while SOURCE_HPD is low. */
  private readonly gatesDdc: boolean;
  private pullsSda = false;
  private nextPanel?: Panel;
  private videoInput = false;
  /** Apart from `levels`, because nearly every change is one of these. */
  private pwmHigh = false;
  private readonly levels = new Map<DigitalSignal, boolean>(DIGITAL_SIGNALS.map((signal) => [signal, false]));
  private readonly pullers = { DDC_SCL: 0, DDC_SDA: 0 };
  private readonly traced = { LCD_VCC: 0, BL_PWR: 0, SUPPLY: 0 };

  constructor(panel: Panel, board: BoardSpec) {
    const { clock } = this;
    this.hasAuxPin = board.pins.AUX_RX !== undefined;
    const output = (signal: DigitalSignal, high: boolean): void => this.set(signal, high);
    this.power = new PowerModel(clock, board.rails, lcdVccOf(board, panel), (beforeMove) =>
      this.sample(beforeMove),
    );
    this.panel = new PanelModel(clock, panel, output);
    this.source = new SourceModel(clock, !board.pins.SOURCE_HPD, ({ active, video, videoInput }) => {
      if (this.displayPort) return;
      this.set('VIDEO', video);
      if (videoInput !== this.videoInput) this.setVideoInput(videoInput);
      this.set('SOURCE_ACTIVE', active);
    });
    if (board.pins.DP_HPD) {
      const sink = new DisplayPortSink(clock, this.aux, this.panel);
      const source = new DisplayPortSource(clock, this.aux, sink, (outputs) => this.showDisplayPort(outputs));
      this.panel.onReset = () => sink.reset();
      this.displayPort = source;
    }
    this.power.load = panel;
    if (backlightPowerOf(board) === 'always-on') this.power.bypassSwitch();
    this.hasDdc = board.pins.DDC_SDA !== undefined;
    this.gatesDdc = isDdcOnStrap(board);
    this.hasPwm = board.pins.BL_PWM !== undefined;
    const tied = tiedSignals(board);
    if (tied.length > 0) this.ties = new Ties(this, tied, (signal, high) => this.trace(signal, high));
    this.source.videoDelayMs = Math.min(this.source.videoDelayMs, board.videoDelayMaxMs);
    this.i2c = new I2cMaster(clock, {
      pull: (wire, low) => this.pull(wire, Puller.Host, low),
      level: (wire) => this.levels.get(wire) === true,
    });
    this.levels.set('DDC_SCL', true).set('DDC_SDA', true);
    this.panel.update();
    this.source.update();
    this.displayPort?.update();
  }

  /** Gives each sink the starting levels, and every change from now on. */
  startTrace(sinks: TraceSink[]): void {
    this.sinks = sinks;
    this.sample(true);
    for (const [signal, high] of this.levels) this.trace(signal, signal === 'BL_PWM' ? this.pwmHigh : high);
    this.swapPanelIfOff();
  }

  /** Puts another panel on the cable. Nobody does that under power, so it may wait for the next power-up. */
  connect(panel: Panel): void {
    this.nextPanel = panel;
    if (this.sinks.length > 0) this.swapPanelIfOff();
  }

  plug(plugged: boolean): void {
    this.panel.plugged = plugged;
    this.power.load = plugged ? this.panel.panel : undefined;
    this.power.move();
    this.panel.update();
    this.displayPort?.refresh();
  }

  /** As the controller sees it. */
  level(pin: DigitalSignal): boolean {
    if (pin === 'BL_PWM') return this.pwmHigh;
    if (this.isCutOff(pin)) return pin === 'DDC_SCL' || !this.pullsSda;
    return pin === 'VIDEO' ? this.videoInput : this.levels.get(pin) === true;
  }

  volts(name: AnalogName): number {
    return this.power.volts(name);
  }

  drive(pin: OutputPin, active: boolean): void {
    if (this.level(pin) === active || (pin === 'BL_PWM' && !this.hasPwm)) return;
    if (pin === 'LCD_VCC_EN' && active) this.swapPanel();
    if (pin === 'LCD_VCC_EN' && active) this.displayPort?.outdateLink();
    if (pin === 'SOURCE_HPD' && active) this.onHotPlug();
    this.trace(pin, active);
    if (pin === 'SOURCE_HPD' && this.gatesDdc) this.joinDdc();
    if (pin === 'LCD_VCC_EN') this.power.rails.LCD_VCC.enable(active);
    else if (pin === 'BL_PWR_EN') this.power.rails.BL_PWR.enable(active);
    else if (pin === 'VIDEO_EN') this.source.enable(active);
    else if (pin === 'SOURCE_HPD') this.source.hotPlug(active);
    else if (pin === 'DP_HPD') this.displayPort?.hotPlug(active);
    else if (pin === 'BL_ENABLE') {
      this.power.backlightEnabled = active;
      this.power.move();
    } else if (pin === 'BL_PWM') this.ties?.update();
  }

  pullSda(low: boolean): void {
    this.pullsSda = low;
    if (this.isCutOff('DDC_SDA')) this.target?.inputChanged('DDC_SDA', !low);
    else this.pull('DDC_SDA', Puller.Controller, low);
  }

  pull(wire: DdcWire, by: Puller, low: boolean): void {
    this.pullers[wire] = low ? this.pullers[wire] | by : this.pullers[wire] & ~by;
    this.set(wire, this.pullers[wire] === 0);
  }

  /** Sets a signal that the controller does not drive. */
  set(signal: DigitalSignal, high: boolean): void {
    if (this.levels.get(signal) === high) return;
    this.trace(signal, high);
    if (signal === 'HPD') this.ties?.update();
    if ((!this.hasDdc && signal.startsWith('DDC_')) || this.isCutOff(signal)) return;
    if (!UNSEEN_BY_CONTROLLER.includes(signal)) this.target?.inputChanged(signal as InputPin | DdcWire, high);
    if (signal === 'VIDEO') this.panel.setVideo(high);
  }

  private isCutOff(signal: DigitalSignal): boolean {
    return this.gatesDdc && signal.startsWith('DDC_') && !this.levels.get('SOURCE_HPD');
  }

  /** The buffer between the two sides of DDC has just been enabled or disabled. */
  private joinDdc(): void {
    this.pull('DDC_SDA', Puller.Controller, this.pullsSda && !this.isCutOff('DDC_SDA'));
    for (const wire of ['DDC_SCL', 'DDC_SDA'] as const) this.target?.inputChanged(wire, this.level(wire));
  }

  /** SOURCE_ACTIVE has no pin here. For the checker, it stands for what the board has been given to know. */
  private showDisplayPort({ bias, video, saidUp, seesMonitor }: DisplayPortOutputs): void {
    this.set('VIDEO', video && this.panel.plugged);
    this.set('AUX_BIAS', bias);
    this.set('SOURCE_ACTIVE', this.hasAuxPin ? saidUp : seesMonitor);
  }

  private setVideoInput(high: boolean): void {
    this.videoInput = high;
    this.target?.inputChanged('VIDEO', high);
  }

  private swapPanelIfOff(): void {
    if (!this.level('LCD_VCC_EN') && this.volts('LCD_VCC') === 0) this.swapPanel();
  }

  private swapPanel(): void {
    const panel = this.nextPanel;
    if (!panel || panel === this.panel.panel) return;
    this.panel.panel = panel;
    this.power.load &&= panel;
    for (const sink of this.sinks) sink.usePanel?.(panel);
  }

  private trace(signal: DigitalSignal, high: boolean): void {
    if (signal === 'BL_PWM') this.pwmHigh = high;
    else this.levels.set(signal, high);
    const { nowNs } = this.clock;
    for (const sink of this.sinks) sink.change(nowNs, signal, high ? 1 : 0);
  }

  private sample(beforeMove: boolean): void {
    for (const name of SAMPLE_ORDER) {
      // Rounded as a VCD file has it, so that both give the same verdict.
      const volts = Math.round(this.volts(name) * 1e6) / 1e6;
      if (volts === this.traced[name] && !beforeMove) continue;
      this.traced[name] = volts;
      for (const sink of this.sinks) sink.change(this.clock.nowNs, name, volts);
    }
    this.panel.setVcc(this.volts('LCD_VCC'));
    this.ties?.update();
    this.target?.voltsChanged?.();
  }
}
