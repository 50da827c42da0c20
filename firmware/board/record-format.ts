// What a board remembers of its own edges and voltages, as Area.Record gives it. The C layer's header is
// generated from this file too, so it holds nothing but enums. docs/internals/recorder.md explains it.

export enum Recorder {
  Format = 1,
  /** A cycle runs from one rise of LCD_VCC_EN to the next. The present one and the one before are kept. */
  Cycles = 2,
  CycleEntries = 640,
  /** Page 0 is the Head. The pages of cycle 0 follow, and then those of cycle 1. */
  PageEntries = 128,
  Pages = 11,
  /** A sample is kept once it is this far from the last that was; an edge keeps a whole round. */
  FineCounts = 32,
  CoarseCounts = 256,
  /** Each edge of a rail's enable grants this many fine samples, so that ripple cannot fill the record. */
  RampSamples = 112,
  /** What happens while the panel is lit is forgotten as needed to leave this much for the power-down. */
  PowerDownEntries = 300,
  /** No less than this is forgotten at a time. */
  ForgottenEntries = 16,
  /** The most by which a time stamp comes after its edge. */
  LagUs = 25,
  /** And after its sample: a round is stamped at its end, and may have three slow conversions. */
  SampleLagUs = 110,
}

/** Places of u32 words in page 0. */
export enum Head {
  Format = 0,
  /** Changes whenever an entry is replaced. Until then, entries are only added. */
  Revision = 1,
  /** u64 */
  NowUs = 2,
  /** Bit n: Signal n has a pin. */
  Pins = 4,
  ZeroCounts = 5,
  /** One for each Channel; 0 without a pin. */
  FullScaleMv = 6,
  PresentCycle = 9,
  /** A CycleHead for each cycle. */
  Cycles = 10,
  Words = 20,
}

export enum CycleHead {
  /** u64 */
  StartUs = 0,
  /** Bit n is the level of Signal n before the first entry. */
  Levels = 2,
  Entries = 3,
  Losses = 4,
  Words = 5,
}

export enum Loss {
  /** Of a part of the time in which the panel was lit. */
  WhileLit = 1,
  /** Of all that came after the last entry. */
  End = 2,
}

/** An entry is a u32, with fields that start at these bits. */
export enum EntryBit {
  /** The Channel of a sample, or else EntryKind.Logic. */
  Channel = 0,
  /** A sample: the steps were coarse. Otherwise: all higher bits are a pause, in units of EntryUnit.PauseUs. */
  Flag = 2,
  /** A sample: the time since the round before it, kept or not, in units of EntryUnit.GapUs, rounded up. */
  Gap = 3,
  /** Counts, or else 4 x the Signal + a Change. */
  Value = 8,
  /** Microseconds since the entry before. */
  Delay = 20,
}

export enum EntryKind {
  Logic = 3,
}

export enum EntryUnit {
  GapUs = 16,
  LongestGap = 31,
  PauseUs = 4096,
  LongestPause = 0x1fffffff,
}

export enum Change {
  Fell = 0,
  Rose = 1,
  /** The PWM was told to stop. Its last falling edge lies between this and Change.Fell. */
  Stopping = 2,
}
