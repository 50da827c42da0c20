import { Area, Channel, EventKind, Level, SaveEdid, Signal, StartReason, StoreState } from './protocol';
import { VoltageWindow } from './tables';

/** One event, with the fields that EventKind gives it. The board may reuse the object. */
export interface BoardEvent {
  kind: EventKind;
  a: number;
  b: number;
  levels: number;
  nowMs: number;
  valueUs: number;
  ageMs: number;
  data: Buffer;
}

/** All that the program knows of its hardware. Each method is the Call of that name in protocol.ts. */
export interface Board {
  wait(timeoutMs: number): Promise<BoardEvent>;

  /** Divides a long run of work. Where the lists share the VM with the program, they get a turn. */
  pause(): void;

  load(list: number, steps: Buffer): void;
  play(list: number): boolean;
  set(signal: Signal, level: Level): void;
  heldUs(signal: Signal): number;
  edgeUs(signal: Signal, level: Level): number;
  watch(mask: number): void;

  window(signal: Signal, channel: Channel, window: VoltageWindow): void;
  millivolts(channel: Channel): number;
  supplySlewMv(): number;
  counts(channel: Channel): number;
  zero(counts: number): void;
  pwm(periodNs: number, stepUs: number, duties: number[]): void;

  write(text: string): void;
  /**
   * Gives false if the EDID is not in place. An external EEPROM may not answer, and cannot be written while
   * SOURCE_HPD is high, the panel is powered or a list plays: console input then waits for the next call.
   */
  serveEdid(edid: Buffer): Promise<boolean>;
  ddcReply(message: Buffer): void;

  read(area: Area, resource: number): Buffer;
  retain(offset: number, bytes: Buffer): void;
  save(settings: string, edid: SaveEdid): void;
  restart(intoBootloader: boolean): void;
  startReason(): StartReason;
  storeState(): StoreState;
}
