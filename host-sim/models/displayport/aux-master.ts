import type { AuxTiming } from '../../../lib/trace/aux-manchester.js';
import type { AuxWire } from '../aux-wire.js';
import type { Clock } from '../clock.js';
import type { I2cMessage, I2cResult } from '../i2c-master.js';
import { AuxCommand, AuxReply, Dpcd, isLocked, isSleep } from './dpcd.js';

/** Yields the time at which to go on. It may be resumed sooner. */
export type Steps<T = void> = Generator<number, T, void>;

const TIMEOUT_NS = 400e3;
const RETRY_NS = 500e3;
const TURNAROUND_NS = 20e3;
const CHUNK_BYTES = 16;
const I2C_TRIES = 7;

/** What a request and its acknowledgement mean. The wire calls them, since they are heard even if the source dies meanwhile. */
interface Meaning {
  sent?(): void;
  taken(data: number[]): void;
}

/** A source's AUX transfers, with their retries. */
export class AuxMaster {
  timing: Partial<AuxTiming> = {};
  tries = 1;
  /** Whether a request would be sent now. */
  maySend: () => boolean = () => true;
  private reply?: number[];
  private open?: Meaning;
  private lanes = 1;
  private status = [0, 0, 0];
  private isTraining = false;

  /** `onSaid` is told when the traffic shows the link to be up, or not. `onReply` must resume the steps. */
  constructor(
    private readonly clock: Clock,
    private readonly wire: AuxWire,
    private readonly onSaid: (isUp: boolean) => void,
    onReply: () => void,
  ) {
    wire.onFrame(({ from, bytes }) => {
      const { open } = this;
      if (from === 'source') return open?.sent?.();
      this.open = undefined;
      if (from !== 'panel') return;
      if (bytes[0] === AuxReply.Ack) open?.taken(bytes.slice(1));
      this.reply = bytes;
      onReply();
    });
  }

  *wait(ns: number): Steps {
    const untilNs = this.clock.nowNs + Math.round(ns);
    while (this.clock.nowNs < untilNs) yield untilNs;
  }

  /** Undefined if the panel did not take it. */
  *read(address: number, length: number): Steps<number[] | undefined> {
    const taken = (data: number[]): void =>
      data.forEach((byte, i) => {
        const index = address + i - (address < Dpcd.Power ? Dpcd.Status : Dpcd.EventStatus);
        if (index < 0 || index > 2) return;
        this.status[index] = byte;
        if (!isLocked([0x77, 0x77, 1].with(index, byte), this.lanes)) this.onSaid(false);
      });
    return yield* this.transfer(AuxCommand.Read, address, [length - 1], this.tries, { taken });
  }

  *write(address: number, ...bytes: number[]): Steps<boolean> {
    const pattern = bytes[Dpcd.Pattern - address];
    const sent = (): void => {
      if (pattern & 15) [this.isTraining, this.status] = [true, [0, 0, 0]];
      if (pattern & 15 || isSleep(bytes[Dpcd.Power - address])) this.onSaid(false);
    };
    const taken = (): void => {
      this.lanes = (bytes[Dpcd.Lanes - address] ?? this.lanes) & 31;
      if (pattern === undefined || pattern & 15) return;
      if (this.isTraining && isLocked(this.status, this.lanes)) this.onSaid(true);
      this.isTraining = false;
    };
    const rest = [bytes.length - 1, ...bytes];
    return (yield* this.transfer(AuxCommand.Write, address, rest, this.tries, { sent, taken })) !== undefined;
  }

  /** As Linux does it: each message opens with its address alone, and so does the end. */
  *i2c(messages: I2cMessage[], result: I2cResult = { acked: false, read: '' }): Steps<boolean> {
    let acked = true;
    let last = { command: AuxCommand.I2cRead, address: 0 };
    for (const message of messages) {
      last = {
        command: 'write' in message ? AuxCommand.I2cWrite : AuxCommand.I2cRead,
        address: message.address,
      };
      const part = (rest: number[]): Steps<number[] | undefined> =>
        this.transfer(last.command | AuxCommand.More, message.address, rest, I2C_TRIES);
      acked = (yield* part([])) !== undefined;
      for (let done = 0; acked && done < ('write' in message ? message.write.length : message.readBytes);) {
        if ('write' in message) {
          const chunk = message.write.slice(done, (done += CHUNK_BYTES));
          acked = (yield* part([chunk.length - 1, ...chunk])) !== undefined;
        } else {
          const data = (yield* part([Math.min(message.readBytes - done, CHUNK_BYTES) - 1])) ?? [];
          result.read += Buffer.from(data).toString('hex');
          done += data.length;
          acked = data.length > 0;
        }
      }
      if (!acked) break;
    }
    yield* this.transfer(last.command, last.address, [], I2C_TRIES);
    return (result.acked = acked);
  }

  private *transfer(
    command: number,
    address: number,
    rest: number[],
    tries: number,
    meaning?: Meaning,
  ): Steps<number[] | undefined> {
    const request = [(command << 4) | (address >> 16), (address >> 8) & 255, address & 255, ...rest];
    for (let left = tries; left > 0 && this.maySend(); left--) {
      this.open = meaning;
      yield* this.wait(this.wire.send('source', request, this.timing) - this.clock.nowNs);
      const reply = yield* this.awaitReply();
      yield* this.wait(TURNAROUND_NS);
      if (reply?.[0] === AuxReply.Ack) return reply.slice(1);
      if (reply && reply[0] !== AuxReply.Defer && reply[0] !== AuxReply.I2cDefer) return undefined;
      if (left > 1) yield* this.wait(RETRY_NS);
    }
    return undefined;
  }

  private *awaitReply(): Steps<number[] | undefined> {
    const { clock } = this;
    const timeoutNs = clock.nowNs + TIMEOUT_NS;
    this.reply = undefined;
    while (!this.reply && (clock.nowNs < timeoutNs || this.wire.isBusy()))
      yield clock.nowNs < timeoutNs ? timeoutNs : clock.nowNs + TIMEOUT_NS;
    return this.reply;
  }
}
