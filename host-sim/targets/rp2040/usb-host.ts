// A computer with a terminal on the board's USB port. It enumerates the board and opens the port whenever
// the board appears. Packets take their full-speed time, but the pauses that a real host makes around a
// reset are cut short. Where a real host would poll, this one sleeps until the device changes.
import type { Timer } from '../../models/clock.js';
import type { Chip, Terminal } from './peripheral.js';
import type { UsbController } from './usb-controller.js';
import {
  type ControlRequest,
  type Dialogue,
  enumerate,
  openPort,
  Request,
  type UsbSerialDevice,
} from './usb-enumeration.js';
import { controlTransfer, type Progress, type Transfer } from './usb-transfer.js';
import { echoWrites, type TtyEcho } from '../emulation/usb-tty.js';

const BYTE_NS = 8e9 / 12e6;
/** Token, handshake, CRC and the gaps between them. */
const OVERHEAD_BYTES = 13;
const RESET_NS = 1e6;

interface Job {
  request: ControlRequest;
  done: (answer: Buffer | 'stall') => void;
  transfer?: Transfer;
}

export class UsbHost implements Terminal {
  /** Set once it is enumerated. */
  device?: UsbSerialDevice;
  /** Whether the terminal opens the port by itself. */
  opensPort = true;
  /** Set while the computer sends back what it gets, `echoDelayMs` later. */
  echo?: TtyEcho;
  echoDelayMs = 0.2;
  private plugged = true;
  private reading = true;
  private state: 'absent' | 'reset' | 'running' | 'suspended' = 'absent';
  private open = false;
  private address = 0;
  private inData1 = false;
  private outData1 = false;
  private writeFirst = false;
  private jobs: Job[] = [];
  /** Two writes never share a packet. */
  private writes: Buffer[] = [];
  private timer?: Timer;
  private readonly fail = (what: string): never => this.chip.fail(what);

  constructor(
    private readonly chip: Chip,
    readonly controller: UsbController,
    private readonly print: (bytes: Uint8Array) => void,
  ) {
    controller.onChange = () => this.wake();
  }

  type(bytes: Uint8Array): void {
    if (bytes.length > 0) this.writes.push(Buffer.from(bytes));
    this.wake();
  }

  setPlugged(plugged: boolean): void {
    this.plugged = plugged;
    this.wake();
  }

  /** A terminal that is stopped keeps the port open, and takes nothing from it. */
  setReading(reading: boolean): void {
    this.reading = reading;
    this.wake();
  }

  setSuspended(suspended: boolean): void {
    if (this.state !== (suspended ? 'running' : 'suspended')) return;
    this.state = suspended ? 'suspended' : 'running';
    this.controller.setBus(suspended ? 'quiet' : 'frames');
    this.wake();
  }

  resetBus(): void {
    this.forget('reset');
    this.timer = this.chip.clock.after(RESET_NS, () => {
      this.timer = undefined;
      this.state = 'running';
      this.controller.setBus('frames');
      this.converse(enumerate(this.fail), (device) => {
        this.device = device;
        if (this.opensPort) this.openPort();
      });
    });
  }

  /** Without a baud rate it sets nothing, and leaves DTR low. */
  openPort(baud: number | null = 115200, dtr = true): void {
    const opened = (): void => {
      this.open = true;
      this.wake();
    };
    if (baud === null) opened();
    else if (this.device) this.converse(openPort(this.device, baud, dtr), opened);
  }

  /** A program that has cleared HUPCL, or never raised DTR, goes without a sign. */
  closePort(dropsDtr = true): void {
    this.open = false;
    if (dropsDtr) this.control({ code: Request.SetControlLineState, index: this.device?.controlInterface });
  }

  control(request: ControlRequest, done: Job['done'] = () => {}): void {
    this.jobs.push({ request, done });
    this.wake();
  }

  /** Gives up the control transfer under way, as a host does when one times out. */
  abandonControl(): void {
    this.jobs.shift();
    this.wake();
  }

  private converse<Result>(dialogue: Dialogue<Result>, done: (result: Result) => void): void {
    const next = (answer: Buffer): void => {
      const step = dialogue.next(answer);
      if (step.done) return done(step.value);
      this.control(step.value, (reply) =>
        reply === 'stall' ? this.fail(`USB request 0x${step.value.code.toString(16)} stalled`) : next(reply),
      );
    };
    next(Buffer.alloc(0));
  }

  private forget(state: 'absent' | 'reset'): void {
    this.chip.clock.cancel(this.timer);
    this.timer = this.device = undefined;
    this.state = state;
    this.open = false;
    this.address = 0;
    this.jobs = [];
    this.controller.setBus(state === 'reset' ? 'reset' : 'quiet');
  }

  private wake(afterBytes = 0): void {
    const present = this.plugged && this.controller.attached;
    if (present && this.state === 'absent') this.resetBus();
    if (!present && this.state !== 'absent') this.forget('absent');
    if (this.state !== 'running' || this.timer) return;
    this.timer = this.chip.clock.after((OVERHEAD_BYTES + afterBytes) * BYTE_NS, () => {
      const progress = this.state === 'running' ? this.transact() : 'waiting';
      this.timer = undefined;
      if (progress !== 'waiting') this.wake(progress);
    });
  }

  private transact(): Progress {
    const control = this.advanceControl();
    if (control !== 'waiting' || !this.open || !this.device) return control;
    this.writeFirst = !this.writeFirst;
    const first = this.writeFirst ? this.write(this.device) : this.read(this.device);
    if (first !== 'waiting') return first;
    return this.writeFirst ? this.read(this.device) : this.write(this.device);
  }

  private advanceControl(): Progress {
    const job = this.jobs.at(0);
    if (!job) return 'waiting';
    job.transfer ??= controlTransfer(this.controller, this.address, job.request, this.fail);
    const step = job.transfer.next();
    if (!step.done) return step.value;
    this.jobs.shift();
    if (step.value !== 'stall') this.follow(job.request);
    job.done(step.value);
    return 0;
  }

  /** What a request changes on the host's side. */
  private follow({ code, value = 0, index = 0 }: ControlRequest): void {
    if (code === Request.SetAddress) this.address = value;
    const restartsBoth =
      code === Request.SetConfiguration ||
      (code === Request.SetInterface && index !== this.device?.controlInterface);
    const cleared = code === Request.ClearEndpointFeature ? index : -1;
    if (restartsBoth || cleared - 0x80 === this.device?.inEndpoint) this.inData1 = false;
    if (restartsBoth || cleared === this.device?.outEndpoint) this.outData1 = false;
  }

  private read({ inEndpoint }: UsbSerialDevice): Progress {
    const answer = this.reading ? this.controller.in(this.address, inEndpoint) : 'nak';
    if (typeof answer === 'string') return 'waiting';
    if (answer.data1 !== this.inData1) this.fail('the USB console sent the wrong data toggle');
    this.inData1 = !this.inData1;
    this.print(answer.bytes);
    if (this.echo) {
      const writes = echoWrites(answer.bytes, this.echo);
      this.chip.clock.after(this.echoDelayMs * 1e6, () => writes.forEach((write) => this.type(write)));
    }
    return answer.bytes.length;
  }

  private write({ outEndpoint, packetBytes }: UsbSerialDevice): Progress {
    const packet = this.writes.at(0)?.subarray(0, packetBytes);
    if (!packet || this.controller.out(this.address, outEndpoint, packet, this.outData1)) {
      return 'waiting';
    }
    this.outData1 = !this.outData1;
    this.writes[0] = this.writes[0].subarray(packet.length);
    if (this.writes[0].length === 0) this.writes.shift();
    return packet.length;
  }
}
