// The ESP32-C3's ROM loader and Espressif's flasher stub, after "Serial Protocol" in esptool's manual.
// The stub's code is not run: once it is loaded whole and entered, the model answers as the stub does.
import { createHash } from 'node:crypto';
import { constants, inflateSync } from 'node:zlib';

const SECTOR = 4096;
const RAM = [
  [0x3fc8_0000, 0x3fce_0000],
  [0x4037_c000, 0x403e_0000],
];
const [RTC, SPI] = [0x6000_8000, 0x6000_2000];
const [WDT_CONFIG0, WDT_CONFIG1, WDT_LOCK] = [RTC + 0x90, RTC + 0x94, RTC + 0xa8];
const [SWD_CONF, SWD_LOCK] = [RTC + 0xac, RTC + 0xb0];
export const OPTION1 = RTC + 0xf4;
const SYNC = Buffer.from([7, 7, 0x12, 0x20, ...Array(32).fill(0x55)]);
/** The ROM's error codes, and the stub's. */
const ERRORS = {
  format: [0x05, 0xc0],
  checksum: [0x07, 0xc1],
  parameter: [0x01, 0xc3],
  unknown: [0x05, 0xff],
};

export interface Silicon {
  flash: Buffer;
  chipId: number;
  securityFlags: number;
  cryptCount: number;
  /** A flash byte that keeps reading as FF. */
  deadByte?: number;
  registers: Map<number, number>;
  send(bytes: Buffer): void;
  /** A system reset reads the BOOT pin anew; a core reset does not. */
  reset(kind: 'system' | 'core'): void;
  onFlashBlock?(sequence: number): void;
}

class Refusal extends Error {
  constructor(readonly kind: keyof typeof ERRORS) {
    super(kind);
  }
}

function must(condition: unknown, kind: keyof typeof ERRORS): asserts condition {
  if (!condition) throw new Refusal(kind);
}

const md5 = (bytes: Buffer) => createHash('md5').update(bytes).digest();

function words(data: Buffer, count: number) {
  must(data.length === 4 * count, 'format');
  return Array.from({ length: count }, (_, n) => data.readUInt32LE(4 * n));
}

export class LoaderModel {
  isStub = false;
  private isSynced = false;
  private frame?: number[];
  private isEscaped = false;
  private transfer?: {
    op: number;
    size: number;
    blocks: number;
    blockSize: number;
    at: number;
    got: Buffer[];
  };
  private readonly loaded: number[][] = [];
  private reading?: Buffer;

  constructor(private readonly chip: Silicon) {
    // As the boot leaves them: the RTC watchdog in flash-boot mode, and the super watchdog unfed.
    chip.registers.set(WDT_CONFIG0, 0x0001_3214).set(SWD_CONF, 0x04b0_0000).set(WDT_LOCK, 0).set(SWD_LOCK, 0);
  }

  /** A C0 opens a frame or closes one, so a lost one turns the stream inside out. */
  receive(bytes: Uint8Array) {
    for (const byte of bytes) {
      const { frame } = this;
      if (byte === 0xc0) {
        [this.frame, this.isEscaped] = [frame ? undefined : [], false];
        if (frame) this.packet(Buffer.from(frame));
      } else if (this.isEscaped) {
        frame?.push(byte === 0xdc ? 0xc0 : 0xdb);
        this.isEscaped = false;
      } else if (byte === 0xdb) this.isEscaped = true;
      else frame?.push(byte);
    }
  }

  private send(packet: Buffer) {
    const quoted = [...packet].flatMap((byte) =>
      byte === 0xc0 ? [0xdb, 0xdc] : byte === 0xdb ? [0xdb, 0xdd] : byte,
    );
    this.chip.send(Buffer.from([0xc0, ...quoted, 0xc0]));
  }

  private reply(op: number, value = 0, data = Buffer.alloc(0), error = 0) {
    const status = [error ? 1 : 0, error, ...(this.isStub ? [] : [0, 0])];
    const header = Buffer.from([1, op, data.length + status.length, 0, 0, 0, 0, 0]);
    header.writeUInt32LE(value >>> 0, 4);
    this.send(Buffer.from([...header, ...data, ...status]));
  }

  private packet(packet: Buffer) {
    if (this.reading) {
      if (packet.length === 4 && packet.readUInt32LE() < this.reading.length) return;
      this.send(md5(this.reading));
      return void (this.reading = undefined);
    }
    const op = packet[1];
    if (packet.length < 8 || packet[0] !== 0 || (!this.isSynced && op !== 0x08)) return;
    try {
      must(packet.readUInt16LE(2) === packet.length - 8, 'format');
      this.command(op, packet.subarray(8), packet.readUInt32LE(4));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.reply(op, 0, undefined, ERRORS[error.kind][Number(this.isStub)]);
    }
  }

  private command(op: number, data: Buffer, checksum: number) {
    const { chip } = this;
    const isSecureDownload = (chip.securityFlags & 4) !== 0;
    must(!isSecureDownload || op === 0x08 || op === 0x14, 'unknown');
    // The ROM's own flash commands are left out.
    must(this.isStub || [0x05, 0x06, 0x07, 0x08, 0x09, 0x0a, 0x14].includes(op), 'unknown');
    switch (op) {
      case 0x08:
        must(data.equals(SYNC), 'format');
        this.isSynced = true;
        for (let n = 0; n < 8; n++) this.reply(op, this.isStub ? 0 : 0x2012_0707);
        return;
      case 0x14: {
        const info = Buffer.alloc(20);
        [info[0], info[4], info[12], info[16]] = [chip.securityFlags, chip.cryptCount, chip.chipId, 3];
        return this.reply(op, 0, info);
      }
      case 0x0a:
        return this.reply(op, chip.registers.get(words(data, 1)[0]));
      case 0x09:
        return this.writeRegister(words(data, 4));
      case 0x05:
      case 0x10: {
        // Later versions of esptool tell the stub too whether to encrypt.
        const [size, blocks, blockSize, at, encrypts] = words(data, op === 0x10 && data.length > 16 ? 5 : 4);
        must(!encrypts, 'parameter');
        const room = op === 0x05 ? RAM : [[0, chip.flash.length]];
        must(
          room.some(([from, to]) => at >= from && at + size <= to),
          'parameter',
        );
        must(op === 0x05 ? blockSize <= 0x1800 : blockSize <= 0x4000 && at % SECTOR === 0, 'parameter');
        this.transfer = { op, size, blocks, blockSize, at, got: [] };
        return this.reply(op);
      }
      case 0x07:
      case 0x11:
        return this.block(op, data, checksum);
      case 0x06: {
        const [stays, entry] = words(data, 2);
        must(stays || this.loaded.some(([from, to]) => entry >= from && entry < to), 'parameter');
        this.reply(op);
        if (stays) return;
        this.isStub = true;
        return this.send(Buffer.from('OHAI'));
      }
      case 0x12:
        must(this.transfer?.op === 0x10 && this.transfer.got.length === this.transfer.blocks, 'parameter');
        this.reply(op);
        return words(data, 1)[0] === 0 ? chip.reset('core') : undefined;
      case 0x13: {
        const [at, size] = words(data, 4);
        return this.reply(op, 0, md5(chip.flash.subarray(at, at + size)));
      }
      case 0xd2: {
        const [at, size, packetBytes] = words(data, 4);
        this.reply(op);
        this.reading = chip.flash.subarray(at, at + size);
        for (let n = 0; n < size; n += packetBytes) this.send(this.reading.subarray(n, n + packetBytes));
        return;
      }
      case 0x0b:
        words(data, 6);
        return this.reply(op);
      default:
        throw new Refusal('unknown');
    }
  }

  private block(op: number, data: Buffer, checksum: number) {
    const { chip, transfer } = this;
    const [[length, sequence], bytes] = [words(data.subarray(0, 16), 4), data.subarray(16)];
    must(transfer?.op === (op === 0x07 ? 0x05 : 0x10), 'parameter');
    must(length === bytes.length && length <= transfer.blockSize, 'format');
    must(sequence === transfer.got.length && sequence < transfer.blocks, 'parameter');
    must(bytes.reduce((sum, byte) => sum ^ byte, 0xef) === checksum, 'checksum');
    transfer.got.push(bytes);
    const { at, size, got } = transfer;
    if (op === 0x07) {
      if (Buffer.concat(got).length === size) this.loaded.push([at, at + size]);
      return this.reply(op);
    }
    // Writing takes seconds, which neither watchdog waits for.
    const isFed = chip.registers.get(SWD_CONF)! >>> 31;
    if (chip.registers.get(WDT_CONFIG0)! & 0x8000_1000 || !isFed) return chip.reset('system');
    const plain = inflateSync(Buffer.concat(got), { finishFlush: constants.Z_SYNC_FLUSH });
    must(plain.length <= size, 'parameter');
    chip.flash.fill(0xff, at, at + Math.ceil(plain.length / SECTOR) * SECTOR).set(plain, at);
    if (chip.deadByte !== undefined) chip.flash[chip.deadByte] = 0xff;
    chip.onFlashBlock?.(sequence);
    this.reply(op);
  }

  private writeRegister([address, value, mask]: number[]) {
    const { registers, flash } = this.chip;
    const isLocked =
      ([WDT_CONFIG0, WDT_CONFIG1].includes(address) && registers.get(WDT_LOCK) !== 0x50d8_3aa1) ||
      (address === SWD_CONF && registers.get(SWD_LOCK) !== 0x8f1d_312a);
    if (!isLocked) registers.set(address, (((registers.get(address) ?? 0) & ~mask) | (value & mask)) >>> 0);
    if (address === SPI) {
      // A user command to the flash chip, which ends at once. 9F gives its maker, type and size.
      const asksId = (registers.get(SPI + 0x20)! & 0xff) === 0x9f;
      const id = flash.length === 0 ? 0xff_ffff : 0x4020 | (Math.log2(flash.length) << 16);
      registers.set(SPI, 0).set(SPI + 0x58, asksId ? id : 0);
    }
    const watchdog = registers.get(WDT_CONFIG0)!;
    // At its worst, the reset beats the reply. Action 3 resets the system and 4 the RTC too; esptool's 5 does as 4.
    if (watchdog >>> 31 && ((watchdog >>> 28) & 7) >= 3 && registers.has(WDT_CONFIG1))
      this.chip.reset('system');
    else this.reply(0x09);
  }
}
