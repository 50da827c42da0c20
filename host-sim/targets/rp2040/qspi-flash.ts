// The flash part that is soldered to the board, whatever the board's file says of it.
import type { StoreFlash } from '../../models/flash.js';
import { FLASH_BASE, FLASH_BYTES } from './memory.js';
import { hex } from '../emulation/fault.js';
import type { Chip } from './peripheral.js';

export const SECTOR_BYTES = 4096;
export const PAGE_BYTES = 256;

const WRITE_STATUS = 0x01;
const READ_STATUS_1 = 0x05;
const WRITE_ENABLE = 0x06;
const WRITE_STATUS_2 = 0x31;
const READ_STATUS_2 = 0x35;
const READ_UNIQUE_ID = 0x4b;
const QUAD_ENABLE = 0x02;
const WRITE_STATUS_NS = 10e6;
const UNIQUE_ID = [0xe6, 0x61, 0x38, 0x52, 0x83, 0x4a, 0x2c, 0x2f];

interface FlashPart {
  /** The commands that reach the QE bit; none if there is no quad mode. */
  quadEnabledBy: number[];
  comesQuadEnabled?: true;
  /** With the board's tracks. */
  maxHz: number;
}

export const FLASH_PARTS = {
  W25Q16JV: { quadEnabledBy: [WRITE_STATUS, WRITE_STATUS_2], comesQuadEnabled: true, maxHz: 133e6 },
  /** The JV's successor. It ignores the second byte of 01h. */
  W25Q16RV: { quadEnabledBy: [WRITE_STATUS_2], maxHz: 133e6 },
  /** From before there was a 31h. */
  W25Q16DV: { quadEnabledBy: [WRITE_STATUS], maxHz: 104e6 },
  'no-quad': { quadEnabledBy: [], maxHz: 50e6 },
  /** As on the boards for which pico-sdk halves the clock: a quarter of 133 MHz. */
  'half-clock': { quadEnabledBy: [WRITE_STATUS, WRITE_STATUS_2], maxHz: 33.25e6 },
} satisfies Record<string, FlashPart>;

export type FlashPartName = keyof typeof FLASH_PARTS;

export class QspiFlash {
  readonly storeOffset: number;
  /** The QE bit, which outlasts a power cut. */
  quadEnabled: boolean;
  /** After mode bits 10b it takes every transfer as a quad read without a command. */
  continuous = false;
  busy = false;
  /** Written since the cache was last flushed. */
  modified = false;
  private writeEnabled = false;
  private received: number[] = [];

  constructor(
    private readonly chip: Chip,
    readonly part: FlashPart,
    readonly store: StoreFlash,
    private readonly changed: () => void,
  ) {
    this.storeOffset = FLASH_BYTES - store.bytes.length;
    this.quadEnabled = part.comesQuadEnabled ?? false;
  }

  /** The bench tears whatever was under way. */
  abandon(): void {
    this.busy = this.continuous = this.writeEnabled = false;
    this.received = [];
  }

  erase(offset: number): void {
    this.store.erase(this.begin('erase', offset, SECTOR_BYTES), () => this.finish());
  }

  program(offset: number, page: Uint8Array): void {
    this.store.program(this.begin('program', offset, PAGE_BYTES), page, () => this.finish());
  }

  /** One byte each way, while CS is low. */
  exchange(byte: number): number {
    const index = this.received.push(byte) - 1;
    const command = this.received[0];
    const name = `flash command ${command.toString(16).padStart(2, '0')}h`;
    if (this.continuous) this.chip.fail(`${name} was sent in continuous-read mode`);
    if (command === READ_STATUS_1)
      return index === 0 ? 0xff : (this.busy ? 1 : 0) | (this.writeEnabled ? 2 : 0);
    if (command === READ_STATUS_2 && this.part.quadEnabledBy.length > 0)
      return index === 0 ? 0xff : this.quadEnabled ? QUAD_ENABLE : 0;
    if (this.busy) this.chip.fail(`${name} was sent while flash is busy`);
    if (command === READ_UNIQUE_ID) return UNIQUE_ID[index - 5] ?? 0xff;
    if (![WRITE_ENABLE, WRITE_STATUS, WRITE_STATUS_2].includes(command))
      this.chip.fail(`${name} is not one that the board's flash is known to have`);
    return 0xff;
  }

  deselect(): void {
    const [command, ...data] = this.received;
    this.received = [];
    if (command === WRITE_ENABLE) this.writeEnabled = true;
    const status2 = command === WRITE_STATUS ? data[1] : command === WRITE_STATUS_2 ? data[0] : undefined;
    if (status2 === undefined || !this.writeEnabled) return;
    const reachesQe = this.part.quadEnabledBy.includes(command);
    if (command === WRITE_STATUS_2 && !reachesQe) return;
    this.busy = true;
    this.chip.clock.after(WRITE_STATUS_NS, () => {
      if (reachesQe) this.quadEnabled = (status2 & QUAD_ENABLE) !== 0;
      this.finish();
    });
  }

  private begin(verb: string, offset: number, unitBytes: number): number {
    const what = `flash ${verb} at ${hex(FLASH_BASE + offset)}`;
    if (this.busy) this.chip.fail(`${what} while flash is busy`);
    if (offset % unitBytes) this.chip.fail(`${what} is not aligned to ${unitBytes} bytes`);
    if (offset < this.storeOffset || offset >= FLASH_BYTES) this.chip.fail(`${what} is outside the store`);
    this.busy = this.modified = true;
    this.changed();
    return offset - this.storeOffset;
  }

  private finish(): void {
    this.busy = this.writeEnabled = false;
    this.changed();
  }
}
