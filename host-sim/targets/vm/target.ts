import { Call, EventField, EventKind, Limit, Signal, StartReason } from '../../../firmware/board/protocol.js';
import type { Profile } from '../../../lib/build/profile-type.js';
import type { BoardSpec, InputPin } from '../../../lib/catalogue/types.js';
import type { Timer } from '../../models/clock.js';
import type { DdcWire, Target, Wiring } from '../../models/target.js';
import { CALL_HEADER_BYTES, isWellFormed } from './call-limits.js';
import { hardwareCall } from './calls.js';
import type { QueuedEvent } from './event-queue.js';
import { Hardware } from './hardware.js';
import { TypedInput } from './typed-input.js';
import { VmHost } from './vm-host.js';

export interface VmTargetOptions {
  board: BoardSpec;
  profile: Profile;
  bytecode: Uint8Array;
}

// The VM runs in no simulated time. These stand for what a start and an event take.
const START_NS = 1e6;
const EVENT_NS = 100e3;
const RESTART_POLL_NS = 1e6;
const MALFORMED = -1;

/** The `vm` target: the firmware's bytecode on DeviceScript's VM, with a model for a board. */
export class VmTarget implements Target {
  /** The running program. */
  vm?: VmHost;
  private hardware?: Hardware;
  private readonly typed = new TypedInput();
  private reason = StartReason.PowerOn;
  private state: 'stopped' | 'running' | 'waiting' | 'hung' = 'stopped';
  private saving = false;
  /** What happens next to the program. Every stop or reset replaces it. */
  private timer?: Timer;
  private tickAtNs = 0;
  private lastCallNs = 0;
  private readonly eventBytes = Buffer.alloc(EventField.Data + Limit.ConsoleChunkBytes);

  constructor(
    private readonly wiring: Wiring,
    private readonly options: VmTargetOptions,
  ) {
    wiring.aux.onFrame((frame) => this.hardware?.aux.hear(frame));
  }

  start(cause: 'power-on' | 'reset', uptimeMs: number): void {
    // An ESP32-C3's reset pin takes its power away.
    this.boot(
      cause === 'reset' && this.options.board.chip !== 'esp32c3' ? StartReason.ResetPin : StartReason.PowerOn,
      uptimeMs,
    );
  }

  halt(): void {
    this.wiring.clock.cancel(this.timer);
    this.state = 'stopped';
    this.saving = false;
    this.hardware?.powerOff();
    this.hardware = undefined;
    this.release();
  }

  release(): void {
    VmHost.release(this.vm);
    this.vm = undefined;
  }

  inputChanged(pin: InputPin | DdcWire | 'AUX_RX', active: boolean): void {
    // It takes whole frames from the wire.
    if (pin !== 'AUX_RX') this.hardware?.inputChanged(pin, active);
  }

  voltsChanged(): void {
    this.hardware?.adc.update();
  }

  type(bytes: Uint8Array): void {
    this.typed.push(bytes);
    this.scheduleEvent();
  }

  hang(): void {
    if (this.state !== 'waiting') return;
    this.state = 'hung';
    this.awaitSilence();
  }

  private after(delayNs: number, run: () => void): void {
    this.wiring.clock.cancel(this.timer);
    this.timer = this.wiring.clock.after(delayNs, run);
  }

  private boot(reason: StartReason, uptimeMs: number): void {
    const { board, profile } = this.options;
    const hardware = new Hardware(this.wiring, board, profile, uptimeMs, () => this.scheduleEvent());
    this.hardware = hardware;
    this.startProgram(hardware, reason);
  }

  private startProgram(hardware: Hardware, reason: StartReason): void {
    this.reason = reason;
    this.after(START_NS, () => {
      VmHost.release(this.vm);
      this.vm = VmHost.take(this.options.bytecode, (request) => this.onCall(hardware, request));
      hardware.signals.set(Signal.Alive, true);
      this.runProgram(this.vm, undefined);
    });
  }

  private runProgram(vm: VmHost, event: Uint8Array | undefined): void {
    this.state = 'running';
    vm.run(event, () => this.state !== 'running');
    this.lastCallNs = this.wiring.clock.nowNs;
    if (vm.panic === undefined) this.scheduleEvent();
    else this.programDied(vm.panic);
  }

  private awaitSilence(): void {
    if (this.saving) return this.wiring.clock.cancel(this.timer);
    const leftNs = this.lastCallNs + Limit.SilenceMs * 1e6 - this.wiring.clock.nowNs;
    this.after(leftNs, () => this.programDied(StartReason.Hang));
  }

  private programDied(reason: StartReason): void {
    const { hardware } = this;
    if (!hardware) return;
    if (this.state !== 'stopped') this.wiring.programDied(reason);
    this.state = 'stopped';
    hardware.signals.set(Signal.Alive, false);
    if (this.saving || !hardware.lists.isIdle())
      return this.after(RESTART_POLL_NS, () => this.programDied(reason));
    hardware.clearProgram();
    this.startProgram(hardware, reason);
  }

  private onCall(hardware: Hardware, request: Uint8Array): number {
    // After Call.Restart the board is gone, though the VM runs on to its next wait.
    if (this.state === 'stopped') return 0;
    if (!isWellFormed(request, this.options.profile.resources.length)) return MALFORMED;
    switch (request[0]) {
      case Call.Wait:
        this.state = 'waiting';
        this.tickAtNs = this.wiring.clock.nowNs + request[1] * 1e6;
        return 0;
      case Call.StartReason:
        return this.reason;
      case Call.Save:
        return this.save(hardware, request);
      case Call.Restart:
        this.halt();
        if (request[1] === 0) this.after(START_NS, () => this.boot(StartReason.Reboot, 0));
        return 0;
      default:
        return hardwareCall(hardware, request);
    }
  }

  /** As on the chip, the program gets no events while flash is written, and the lists go on. */
  private save(hardware: Hardware, request: Uint8Array): number {
    this.saving = true;
    hardware.store.save(request.subarray(CALL_HEADER_BYTES), request[1], hardware.ddc.edid, (ok) => {
      this.saving = false;
      this.lastCallNs = this.wiring.clock.nowNs;
      if (this.state === 'hung') this.awaitSilence();
      hardware.queue({ kind: EventKind.Saved, a: ok ? 1 : 0 });
    });
    return 0;
  }

  private scheduleEvent(): void {
    const { hardware, vm } = this;
    if (this.state !== 'waiting' || this.saving || !hardware || !vm) return;
    const quiet = hardware.events.isEmpty() && this.typed.isEmpty();
    const dueNs = Math.max(quiet ? this.tickAtNs : 0, this.lastCallNs + EVENT_NS);
    this.after(dueNs - this.wiring.clock.nowNs, () => this.runProgram(vm, this.takeEvent(hardware)));
  }

  private takeEvent(hardware: Hardware): Uint8Array {
    const { nowNs } = this.wiring.clock;
    let event: QueuedEvent | undefined = hardware.events.take();
    if (!event) {
      const data = this.typed.takeChunk();
      event = { kind: data ? EventKind.Console : EventKind.Tick, atNs: nowNs, data };
    }
    const bytes = this.eventBytes;
    bytes[EventField.Kind] = event.kind;
    bytes[EventField.A] = event.a ?? 0;
    bytes[EventField.B] = event.b ?? 0;
    bytes.writeUInt32LE(hardware.signals.levels, EventField.Levels);
    bytes.writeDoubleLE(Math.floor(hardware.timerUs(nowNs) / 1000), EventField.NowMs);
    bytes.writeUInt32LE(event.valueUs ?? 0, EventField.ValueUs);
    bytes.writeUInt32LE(Math.floor((nowNs - event.atNs) / 1e6), EventField.AgeMs);
    if (event.data) bytes.set(event.data, EventField.Data);
    return bytes.subarray(0, EventField.Data + (event.data?.length ?? 0));
  }
}
