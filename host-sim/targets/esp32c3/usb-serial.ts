// The USB serial port (manual 30.3): a packet's buffer each way. They outlive a reset of the core, and so does the link.
import type { Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { Source, USB_DEVICE } from './register-map.js';

const { EP1_CONF, INT_RAW } = USB_DEVICE;
export const PACKET_BYTES = 64;

export class UsbSerial {
  /** Told when it has a packet for the host, or room for one. */
  onReady: () => void = () => {};
  private toHost: number[] = [];
  private isFlushed = false;
  private fromHost: number[] = [];
  private romLog: string[] = [];
  private readonly events: Cells;
  private readonly enable: Cells;

  constructor(private readonly chip: Esp32c3) {
    const { bus } = chip;
    bus.claim(USB_DEVICE.EP1, { read: () => this.readByte(), written: (byte) => this.writeByte(byte) });
    bus.claim(EP1_CONF, {
      read: () =>
        (this.isFlushed ? 0 : EP1_CONF.SERIAL_IN_EP_DATA_FREE) |
        (this.fromHost.length > 0 ? EP1_CONF.SERIAL_OUT_EP_DATA_AVAIL : 0),
      written: (value) => value & EP1_CONF.WR_DONE && this.flush(),
    });
    this.events = bus.claim(INT_RAW, { readOnly: true });
    this.enable = bus.claim(USB_DEVICE.INT_ENA, { written: () => this.setEvents(this.events.value) });
    bus.claim(USB_DEVICE.INT_CLR, { written: (value) => this.setEvents(this.events.value & ~value) });
  }

  /** A packet for each line, as the host fetches them. */
  printFromRom(lines: string[]): void {
    this.romLog.push(...lines);
    if (this.isFlushed || this.romLog.length === 0) return;
    this.toHost = [...this.toHost, ...Buffer.from(`${this.romLog.shift()}\r\n`)].slice(0, PACKET_BYTES);
    this.flush();
  }

  /** The ROM gives up on a host that does not read. */
  dropRomLog(): void {
    this.romLog = [];
  }

  hasPacket(): boolean {
    return this.isFlushed;
  }

  hasRoom(): boolean {
    return this.fromHost.length === 0;
  }

  fetch(): Uint8Array {
    const packet = Uint8Array.from(this.toHost.splice(0));
    this.isFlushed = false;
    this.setEvents(this.events.value | INT_RAW.SERIAL_IN_EMPTY_INT_RAW);
    this.printFromRom([]);
    return packet;
  }

  deliver(packet: Uint8Array): void {
    this.fromHost = [...packet];
    this.setEvents(this.events.value | INT_RAW.SERIAL_OUT_RECV_PKT_INT_RAW);
  }

  resetBus(): void {
    this.setEvents(this.events.value | INT_RAW.USB_BUS_RESET_INT_RAW);
  }

  reset(keepsLink: boolean): void {
    this.chip.bus.restore(USB_DEVICE);
    this.setEvents(this.events.value);
    this.dropRomLog();
    if (keepsLink) return;
    this.toHost = [];
    this.fromHost = [];
    this.isFlushed = false;
  }

  private readByte(): number {
    const byte = this.fromHost.shift() ?? this.chip.fail("USB's buffer is read while it is empty");
    if (this.hasRoom()) this.onReady();
    return byte;
  }

  private writeByte(byte: number): void {
    if (this.isFlushed) this.chip.fail("USB's buffer is written before the host has fetched it");
    if (this.toHost.push(byte) === PACKET_BYTES) this.flush();
  }

  private flush(): void {
    this.isFlushed = true;
    this.onReady();
  }

  private setEvents(events: number): void {
    this.events.values[0] = events;
    this.chip.interrupts.set(Source.USB_DEVICE, (events & this.enable.value) !== 0);
  }
}
