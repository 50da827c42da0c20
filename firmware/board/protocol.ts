// What the program and a board say to each other. The simulator imports this file, and the C layer's
// header is generated from it, so it holds nothing but enums.

export { Signal, SignalRange } from './signal.js';

export enum Channel {
  LcdVcc = 0,
  BlPwr = 1,
  Supply = 2,
}

/**
 * How a board reads its ADC, in counts. Each channel has a running average, which moves a share of the
 * way to each sample, and the whole way to one that is too far from it to be noise.
 */
export enum Adc {
  AverageSamples = 4,
  JumpCounts = 20,
  /** A slope that noise could fake between two samples is taken over this many. */
  SlewSamples = 4,
  /** A window that has been left for less than this may have been left by noise. */
  BlipUs = 1000,
}

export enum Level {
  Low = 0,
  High = 1,
  /** In Op.Wait: whichever level it has. In Op.Set on Signal.Pwm: low at once, in mid-pulse. */
  Any = 2,
}

/**
 * A timed list is a run of steps that the board plays by itself, one list at a time. A list with a
 * higher number takes over from a lower one; Op.Goto and a timeout go to any list. Running off the end
 * of a list queues EventKind.End.
 */
export enum Op {
  /**
   * Drives `signal` to `level`; nothing happens if it is there already. High on Signal.Pwm starts a
   * period at once. Low lets a pulse that is under way finish, or else plays one more, so the last
   * falling edge never comes before the request.
   */
  Set = 0,
  /**
   * Goes on once `signal` has been at `level` for `holdUs`, counted from its real edge, which may lie
   * before this step. Failing that within `timeoutUs` of the step's start (0: right now), it notes
   * `tag` and goes to `list`, or to the next step if that is List.None.
   */
  Wait = 1,
  /**
   * Arms `list`: when `signal` has been at `level` for `holdUs`, which may be so already, the guard is
   * spent, `tag` is noted and `list` plays, unless it or a higher one is playing. One guard a signal.
   * Guards are looked at before each step, and outlive the list that set them.
   */
  Guard = 2,
  /** Removes the guards of the signals whose bits are set in `holdUs`. */
  Disarm = 3,
  /** Notes `tag`. */
  Note = 4,
  Goto = 5,
}

/** Byte offsets in a step. Times are u32, little-endian like everything here. */
export enum Step {
  Op = 0,
  Signal = 1,
  Level = 2,
  List = 3,
  /** Queued as EventKind.Note. A tag of 0 is not noted. */
  Tag = 4,
  HoldUs = 8,
  TimeoutUs = 12,
  Bytes = 16,
}

export enum List {
  Count = 9,
  None = 255,
}

export enum Limit {
  ListSteps = 32,
  /** A `timeoutUs` that never runs out, and the largest age that a board reports. */
  ForeverUs = 0x7fffffff,
  SilenceMs = 150,
  /** Duties are in hundredths of a percent. */
  FullDuty = 10000,
  FadePoints = 20,
  ShortestPeriodNs = 20000,
  LongestPeriodNs = 100000000,
  EdidBytes = 1024,
  SettingsBytes = 1024,
  RetainedBytes = 1024,
  ConsoleChunkBytes = 64,
  /** The longest reply to one line. A port's input is held back until it has this much room to answer. */
  ReplyBytes = 3072,
  DdcBytes = 40,
  /** Note and End events that wait for the program. When more come, the oldest go. */
  ListEvents = 32,
  /** Edge events that wait for the program. When more come, the newest go. */
  EdgeEvents = 16,
  /** The supply is sampled this often; a rail, for 100 ms of a wait on it, every 50 us or as fast as the ADC can. */
  SupplySampleUs = 250,
}

/**
 * A call is one synchronous `_socketWrite`: the Call, three bytes a, b and c, then a payload. Its result
 * is the write's result, negative if the call is malformed. Results that are data overwrite the payload.
 */
export enum Call {
  /** Asks for one event through `_socketOnEvent`; EventKind.Tick if there is none in `a` ms. */
  Wait = 0,
  /** Payload: the steps of list `a`. If it is playing, it goes on at the same step with the new times. */
  Load = 1,
  /** Plays list `a`. Gives 0 and does nothing if it or a higher one plays, or a Note or End is queued. */
  Play = 2,
  /** As Op.Set, for signal `a` and level `b`. */
  Set = 3,
  /** How long signal `a` has had its level, in us. */
  HeldUs = 4,
  /** The low 31 bits of the board's us timer when signal `a` last went to level `b`. */
  EdgeUs = 5,
  /** Payload: u32 mask of the signals whose edges queue EventKind.Edge. */
  Watch = 6,
  /**
   * Payload: u32 lowMv, highMv, supplyPermille, hysteresisMv. Signal `a` falls when a sample of channel `b`
   * is over highMv, or under lowMv or that share of the supply, and rises with one that is not. After
   * Adc.BlipUs, it rises only once the average too is inside, by hysteresisMv. This call sets it by the
   * average alone. Its age starts anew, unless no sample since the board's start has reached lowMv.
   */
  Window = 7,
  /** The average of channel `a`, in mV before the divider; 0 without an ADC. */
  Millivolts = 8,
  /** The supply's steepest slope since the last such call, in mV a Limit.SupplySampleUs. */
  SupplySlewMv = 9,
  /**
   * Payload: u32 periodNs, u32 stepUs, then 1 to Limit.FadePoints u16 duties. Each period that starts
   * takes the new period and the duty at index (time since this call / stepUs), or the last. No period
   * is distorted by a change, and a steady high lasts at least stepUs. A stopped PWM keeps the last duty.
   */
  Pwm = 10,
  /** Payload: console text, for every port. What does not fit is dropped; this never blocks. */
  Write = 11,
  /** Copies as much of Area `a` (resource `b`) as fits into the payload, and gives its whole length. */
  Read = 12,
  /** Payload: u32 offset, then bytes to put in Area.Retained. */
  Retain = 13,
  /** Payload: the EDID to serve from now on. A transfer never sees a part of each. */
  ServeEdid = 14,
  /** Payload: the answer to the next read at 0x37. It is spent by that read, or by another write. */
  DdcReply = 15,
  /** Payload: settings. Stores them with the EDID that SaveEdid `a` names, then queues EventKind.Saved. */
  Save = 16,
  /** Sends what the console holds, then resets the board; into its bootloader if `a` is 1. */
  Restart = 17,
  StartReason = 18,
  StoreState = 19,
  /** The average of channel `a` as the ADC gives it. */
  Counts = 20,
  /** From now on, `a` counts stand for 0 V on every channel. */
  Zero = 21,
  /** Payload: up to Aux.Rules of AuxRule, in place of the last ones. A new program starts with none. */
  AuxRules = 22,
  /**
   * On a board that hears AUX, Signal.Video has no pin and stands for a trained link. This sets it to level
   * `a`, and gives 1. It gives 0 and does not raise it while an EventKind.Aux is queued, a request awaits its
   * reply, or AUX_BIAS has a pin and is low. It falls by itself by an AuxRule, when AuxBias falls, when a
   * transfer is lost, and for a new program.
   */
  Link = 23,
  /**
   * Payload: a request of 3 to 20 bytes. Sends it and gives 1; its transfer is then queued whatever the rules.
   * Gives 0 without AUX_TX, while DpHpd is high, while the last one awaits its reply, or within Aux.QuietUs
   * of anybody else's request.
   */
  AuxSend = 24,
  /** The low 30 bits of AuxCounter `a`, counted from the board's start. */
  AuxCount = 25,
  /**
   * Takes DP_HPD's pin low for Aux.InterruptUs, and gives 1. Signal.DpHpd does not move, and if it falls meanwhile
   * the pin stays low. Gives 0 unless that signal is high and the pin has been so for Aux.InterruptGapUs.
   */
  Interrupt = 26,
}

/** DisplayPort's AUX channel. A transfer is a request with the reply that follows it, if one does. */
export enum Aux {
  Rules = 16,
  /** Transfers that wait for the program. When more come, the oldest go, and count as AuxCounter.Lost. */
  Events = 32,
  /** A frame that starts later than this after a request's end is no reply to it. */
  ReplyUs = 350,
  QuietUs = 10000,
  InterruptUs = 750,
  InterruptGapUs = 2000,
  /** Added to the command of a transfer that Call.AuxSend began. */
  Own = 0x10,
  /** In place of a reply's first byte. */
  NoReply = 0xff,
}

/**
 * Byte offsets in a rule. It applies to a source's native transfer that carries the byte of its register: a write
 * as soon as its request has ended, a read with its ACK. That transfer is queued as EventKind.Aux when it is over.
 * If the byte also passes the rule's test, Signal.Video falls at once.
 */
export enum AuxRule {
  /** u32 */
  Register = 0,
  /** 1 for writes, 0 for reads. */
  Writes = 4,
  Mask = 5,
  Value = 6,
  /** The test: 1 for (byte & Mask) == Value, 0 for != . All zeros never pass. */
  IfEqual = 7,
  Bytes = 8,
}

/** The board's own requests count in none of these. */
export enum AuxCounter {
  Requests = 0,
  Unanswered = 1,
  /** Frames that began with a good mark, and then broke the code or made no sense. */
  BadFrames = 2,
  Lost = 3,
}

export enum Area {
  /** A table of the build's profile. */
  Resource = 0,
  /** The settings in the store; empty unless StoreState.Ok. */
  Settings = 1,
  /** The EDID being served: at power-on the stored one, or else the build's. */
  Edid = 2,
  /** Memory that outlives a restart of the program or by the watchdog, and is zero after any other start. */
  Retained = 3,
  /** Page `b` of the record that record-format.ts describes; empty on a board that keeps none. */
  Record = 4,
}

export enum SaveEdid {
  None = 0,
  Served = 1,
  /** The one that the store has now, if it has one. */
  Stored = 2,
}

export enum StartReason {
  PowerOn = 0,
  ResetPin = 1,
  Reboot = 2,
  Watchdog = 3,
  Hang = 4,
  Exception = 5,
  OutOfMemory = 6,
}

export enum StoreState {
  Empty = 0,
  Ok = 1,
  Corrupt = 2,
  UnknownVersion = 3,
  /** Saved by an image that was built for another panel. */
  OtherBuild = 4,
}

/** Where several events are due, the lowest kind goes first; Note and End keep their own order. */
export enum EventKind {
  /** `a` is the tag. */
  Note = 0,
  /** `a` is the list that ran to its end. */
  End = 1,
  /** `a` is 1 if the store read back right. */
  Saved = 2,
  /** Data: the latest write to 0x37, cut at Limit.DdcBytes. With no reply set, a read gives 6E 80 BE. */
  Ddc = 3,
  /** Signal `a` went to level `b`, after `valueUs` at the other. */
  Edge = 4,
  /**
   * A transfer. `a` is the request's four command bits, `b` the reply's first byte, and `valueUs` the address.
   * Data: what a write's request or a read's reply carried.
   */
  Aux = 5,
  /** Data: console input, up to and including the first CR or LF. `a` is 1 if input before it was lost. */
  Console = 6,
  Tick = 7,
}

/** Byte offsets in an event. */
export enum EventField {
  Kind = 0,
  A = 1,
  B = 2,
  /** u32: bit n is the level of Signal n at delivery. */
  Levels = 4,
  /** f64: whole ms since the board started, at delivery. It never wraps. */
  NowMs = 8,
  /** u32 */
  ValueUs = 16,
  /** u32: how many ms the event waited in its queue. */
  AgeMs = 20,
  Data = 24,
}
