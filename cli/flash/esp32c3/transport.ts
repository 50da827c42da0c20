// esptool-js is written for Web Serial. This puts its packets on one of our channels instead.
import { ESPError, Transport } from 'esptool-js';
import type { Channel, OpenChannel } from '../../connection/link.js';

const FRAME_END = 0xc0;
/** No packet starts with these bytes or holds them, so they end a read that is waiting. */
const NOT_SLIP = Uint8Array.of(0xdb, 0x00);

export class ChannelTransport extends Transport {
  isLost = false;
  private channel?: Channel;

  /** The device has no control lines, so nothing in esptool-js can reset the chip. */
  private constructor() {
    super({ getInfo: () => ({ usbVendorId: 0x303a, usbProductId: 0x1001 }) });
  }

  static async open(open: OpenChannel): Promise<ChannelTransport> {
    const transport = new ChannelTransport();
    transport.channel = await open({
      data: (bytes) => transport.receive(bytes),
      lost: () => {
        transport.isLost = true;
        transport.receive(NOT_SLIP);
      },
    });
    return transport;
  }

  async close(): Promise<void> {
    await this.channel?.close();
  }

  /** Ends the packet that an interrupted run left unfinished. Without it, the chip takes each end for a start. */
  endStrayPacket(): void {
    this.channel?.write(Uint8Array.of(FRAME_END));
  }

  override async write(packet: Uint8Array): Promise<void> {
    this.checkPort();
    this.channel?.write(this.slipWriter(packet));
  }

  override async read(timeoutMs: number): Promise<Uint8Array> {
    this.checkPort();
    return super.read(timeoutMs);
  }

  // The port is open and is being read from `open` to `close`.
  override async connect(): Promise<void> {}
  override async readLoop(): Promise<void> {}
  override async disconnect(): Promise<void> {}

  /** It would print on standard output. */
  override trace(): void {}

  private receive(bytes: Uint8Array): void {
    this['buffer'] = Buffer.concat([this.peek(), bytes]);
  }

  private checkPort(): void {
    if (this.isLost) throw new ESPError('the port has gone');
  }
}
