import * as ds from '@devicescript/core';
import { Board, BoardEvent } from '../board/board';
import {
  Area,
  Channel,
  EventKind,
  Level,
  Limit,
  List,
  SaveEdid,
  Signal,
  SignalRange,
  StartReason,
  Step,
  StoreState,
} from '../board/protocol';
import { Recorder } from '../board/record-format';
import { VoltageWindow } from '../board/tables';
import { StockConfig } from './config';
import { PackedProfile } from './constants';
import { Machine } from './machine';

function refuse(): void {
  throw new RangeError('the board refused a call');
}

function profilePart(profile: Buffer, index: number): Buffer {
  const at = PackedProfile.Starts + 2 * index;
  if (at + 2 >= profile.getAt(PackedProfile.Starts, 'u16')) refuse();
  return profile.slice(profile.getAt(at, 'u16'), profile.getAt(at + 2, 'u16'));
}

/**
 * The Board on DeviceScript's stock runtime. The calls that end or divide a long run of the program
 * each give the lists a turn, as it would otherwise keep them waiting.
 */
export class StockBoard implements Board {
  /** The EDID that the EEPROM holds, or is to hold. */
  edid: Buffer;
  reason = StartReason.PowerOn;
  /** What the program has asked for, and the supervisor has yet to do. */
  settingsToSave: Buffer | undefined;
  /** Undefined keeps the stored one. */
  edidToSave: Buffer | undefined;
  private readonly retained = Buffer.alloc(Limit.RetainedBytes);
  private readonly event: BoardEvent = {
    kind: EventKind.Tick,
    a: 0,
    b: 0,
    levels: 0,
    nowMs: 0,
    valueUs: 0,
    ageMs: 0,
    data: null,
  };

  constructor(
    private readonly config: StockConfig,
    private readonly machine: Machine,
  ) {
    this.edid = profilePart(config.profile, 0);
  }

  async wait(timeoutMs: number): Promise<BoardEvent> {
    const machine = this.machine;
    // After `restart` the program must hear nothing more.
    while (machine.console.closing) machine.turns.pause(1000);
    await machine.waitForEvent(timeoutMs);

    const event = this.event;
    event.data = null;
    if (!machine.events.take(event)) {
      const hasInput = machine.hasInput();
      event.kind = hasInput ? EventKind.Console : EventKind.Tick;
      event.a = event.ageMs = 0;
      if (hasInput) event.data = machine.console.read();
    }
    event.levels = machine.signals.levels;
    event.nowMs = ds.millis();
    return event;
  }

  pause(): void {
    this.machine.turns.pause(0);
  }

  load(list: number, steps: Buffer): void {
    if (list >= List.Count || steps.length % Step.Bytes || steps.length > Limit.ListSteps * Step.Bytes)
      refuse();
    this.machine.player.load(list, steps.slice());
    this.machine.turns.pause(0);
  }

  play(list: number): boolean {
    if (list >= List.Count) refuse();
    return this.machine.events.fromLists.length === 0 && this.machine.player.takeOver(list);
  }

  set(signal: Signal, level: Level): void {
    if ((signal > SignalRange.LastOutput && signal !== Signal.Backlight) || level > Level.Any) refuse();
    if (signal === Signal.Pwm) this.machine.pwm.run(level === Level.High);
    else this.machine.signals.set(signal, level === Level.High);
  }

  heldUs(signal: Signal): number {
    if (signal >= Signal.Count) refuse();
    return this.machine.signals.heldUs(signal);
  }

  edgeUs(signal: Signal, level: Level): number {
    if (signal >= Signal.Count || level > Level.High) refuse();
    return this.machine.signals.edgeUs(signal, level === Level.High);
  }

  watch(mask: number): void {
    this.machine.signals.watched = mask;
  }

  /** A share of the supply means nothing for the supply itself, the one channel here. */
  window(signal: Signal, channel: Channel, window: VoltageWindow): void {
    this.machine.signals.defineWindow(signal, channel, window);
  }

  millivolts(channel: Channel): number {
    if (channel > Channel.Supply) refuse();
    this.machine.turns.pause(0);
    return channel === Channel.Supply ? this.machine.signals.supplyMv : 0;
  }

  /** Samples a tick apart say nothing of a slope. */
  supplySlewMv(): number {
    return 0;
  }

  /** A zero needs a rail that is measured, and none is. */
  counts(channel: Channel): number {
    if (channel > Channel.Supply) refuse();
    return 0;
  }

  zero(): void {}

  /** A fade is one step, to its last duty: pwm.ts says why. */
  pwm(periodNs: number, stepUs: number, duties: number[]): void {
    const duty = duties[duties.length - 1];
    if (
      !duty ||
      duty > Limit.FullDuty ||
      duties.length > Limit.FadePoints ||
      periodNs < Limit.ShortestPeriodNs
    )
      refuse();
    this.machine.pwm.configure(periodNs, duty);
    this.machine.turns.pause(0);
  }

  write(text: string): void {
    this.machine.console.write(text);
    this.machine.turns.pause(0);
  }

  async serveEdid(edid: Buffer): Promise<boolean> {
    if (edid.length > Limit.EdidBytes) refuse();
    const machine = this.machine;
    // A stuck bus stops the VM for 1 s a transfer, so the panel must be off, and no list about to power it.
    machine.edidWaits =
      (machine.signals.levels & ((1 << Signal.SourceHpd) | (1 << Signal.LcdVccEn))) !== 0 ||
      machine.player.playing !== List.None;
    if (machine.edidWaits || !(await machine.eeprom.store(edid))) return false;
    this.edid = edid.slice();
    return true;
  }

  /** This runtime cannot be an I2C target, so no request ever comes. */
  ddcReply(message: Buffer): void {
    if (message.length > Limit.DdcBytes) refuse();
  }

  read(area: Area, resource: number): Buffer {
    if (area > Area.Record || (area === Area.Record && resource >= Recorder.Pages)) refuse();
    if (area === Area.Record) return Buffer.alloc(0);
    this.machine.turns.pause(0);
    if (area === Area.Resource) return profilePart(this.config.profile, 1 + resource);
    if (area === Area.Settings) return this.machine.store.settings.slice();
    return (area === Area.Edid ? this.edid : this.retained).slice();
  }

  retain(offset: number, bytes: Buffer): void {
    if (offset + bytes.length > Limit.RetainedBytes) refuse();
    this.retained.blitAt(offset, bytes, 0, bytes.length);
    this.machine.turns.pause(0);
  }

  save(settings: string, edid: SaveEdid): void {
    const bytes = Buffer.from(settings);
    if (bytes.length > Limit.SettingsBytes || edid > SaveEdid.Stored) refuse();
    this.machine.saving = true;
    this.settingsToSave = bytes;
    this.edidToSave = edid === SaveEdid.Served ? this.edid : edid === SaveEdid.None ? hex`` : undefined;
  }

  /** The runtime has no way into the bootloader; esptool resets the chip into it by itself. */
  restart(): void {
    this.machine.console.closing = true;
  }

  startReason(): StartReason {
    return this.reason;
  }

  storeState(): StoreState {
    return this.machine.store.state;
  }
}
