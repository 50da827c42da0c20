// An ESP32-C3 in its ROM's download mode: esptool-js, and the steps of esptool.py that it lacks.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ESPLoader, type FlashSizeValues } from 'esptool-js';
import { InputError } from '../../../lib/support/errors.js';
import type { OpenChannel } from '../../connection/link.js';
import { CONSOLE_BAUD } from '../../connection/serial.js';
import { ChannelTransport } from './transport.js';

const CHIP = 'ESP32-C3';
const SYNC_TRIES = 6;
const SETTLE_MS = 20;
const REPLY_MS = 3000;

const RTC_CNTL = 0x6000_8000;
const WDT_CONFIG0 = RTC_CNTL + 0x90;
const WDT_CONFIG1 = RTC_CNTL + 0x94;
const WDT_WPROTECT = RTC_CNTL + 0xa8;
const SWD_CONF = RTC_CNTL + 0xac;
const SWD_WPROTECT = RTC_CNTL + 0xb0;
const OPTION1 = RTC_CNTL + 0xf4;
const WDT_KEY = 0x50d8_3aa1;
const SWD_KEY = 0x8f1d_312a;
const SWD_AUTO_FEED = 1 << 31;
const FORCE_DOWNLOAD_BOOT = 1;
/** esptool.py's value: enabled, and resetting the whole chip, which then reads the BOOT pin anew. */
const WDT_RESETS_CHIP = (1 << 31) | (5 << 28) | (1 << 8) | 2;
const WDT_TICKS = 2000;

const QUIET = { clean() {}, write() {}, writeLine() {} };

const md5 = (bytes: Uint8Array): string => createHash('md5').update(bytes).digest('hex');

export class DownloadMode {
  private readonly loader: ESPLoader;

  private constructor(private readonly transport: ChannelTransport) {
    this.loader = new ESPLoader({ transport, baudrate: CONSOLE_BAUD, terminal: QUIET });
  }

  /** Gives nothing, with the port closed, if the chip is not in download mode. No line end is sent. */
  static async open(open: OpenChannel): Promise<DownloadMode | undefined> {
    const chip = new DownloadMode(await ChannelTransport.open(open));
    for (let tries = 0; tries < SYNC_TRIES; tries++) {
      if (tries > 0 && tries % 2 === 0) chip.transport.endStrayPacket();
      // The ROM's log, a stale packet and a console's echo all fail a try.
      if (await chip.loader.sync().catch(() => undefined)) return chip;
      await sleep(SETTLE_MS);
    }
    return void (await chip.close());
  }

  get isLost(): boolean {
    return this.transport.isLost;
  }

  close(): Promise<void> {
    return this.transport.close();
  }

  /** Refuses a chip that the image is not for, and starts Espressif's flasher in its RAM. */
  async prepare(leastFlashBytes: number): Promise<void> {
    const { loader } = this;
    await loader.connect('no_reset', 1);
    if (loader.chip.CHIP_NAME !== CHIP)
      throw new InputError(`the chip is an ${loader.chip.CHIP_NAME}, and the image is for an ${CHIP}`);
    const { parsedFlags, flashCryptCnt } = await loader.getSecurityInfo();
    const isEncrypted = flashCryptCnt.toString(2).replaceAll('0', '').length % 2 === 1;
    if (parsedFlags.SECURE_BOOT_EN || parsedFlags.SECURE_DOWNLOAD_ENABLE || isEncrypted)
      throw new InputError(
        "the chip's eFuses lock it to signed or encrypted firmware, so the image would not run",
      );
    await this.calmWatchdogs();
    await loader.runStub();
    const size = await loader.detectFlashSize();
    if (size === undefined)
      throw new InputError('the flash chip does not say its size; it may be faulty or missing');
    if (loader.flashSizeBytes(size as FlashSizeValues) < leastFlashBytes)
      throw new InputError(
        `the board has ${size} of flash, and the saved settings need ${leastFlashBytes / 2 ** 20}MB`,
      );
  }

  async read(offset: number, length: number): Promise<Uint8Array> {
    const bytes = await this.loader.readFlash(offset, length);
    // esptool-js leaves the digest that follows unread.
    const digest = Buffer.from(await this.transport.read(REPLY_MS)).toString('hex');
    if (digest !== md5(bytes)) throw new Error('the flash was not read correctly');
    return bytes;
  }

  /** Writes the bytes as they are, and verifies them. */
  async write(offset: number, bytes: Uint8Array, onProgress?: (fraction: number) => void): Promise<void> {
    await this.loader.writeFlash({
      fileArray: [{ address: offset, data: bytes }],
      flashMode: 'keep',
      flashFreq: 'keep',
      flashSize: 'keep',
      eraseAll: false,
      compress: true,
      reportProgress: (_, written, total) => onProgress?.(written / total),
      calculateMD5Hash: md5,
    });
  }

  async restart(): Promise<void> {
    const { loader } = this;
    await loader.writeReg(OPTION1, 0, FORCE_DOWNLOAD_BOOT);
    await loader.writeReg(WDT_WPROTECT, WDT_KEY);
    await loader.writeReg(WDT_CONFIG1, WDT_TICKS);
    try {
      await loader.writeReg(WDT_CONFIG0, WDT_RESETS_CHIP);
      await loader.writeReg(WDT_WPROTECT, 0);
    } catch {
      // The reset comes within some 15 ms, and may take the replies with it. The firmware's answer shows that it came.
    }
  }

  /** A reset that came by USB or by software leaves both running, and either would strike in mid-flash. */
  private async calmWatchdogs(): Promise<void> {
    const { loader } = this;
    await loader.writeReg(WDT_WPROTECT, WDT_KEY);
    await loader.writeReg(WDT_CONFIG0, 0);
    await loader.writeReg(WDT_WPROTECT, 0);
    await loader.writeReg(SWD_WPROTECT, SWD_KEY);
    await loader.writeReg(SWD_CONF, (await loader.readReg(SWD_CONF)) | SWD_AUTO_FEED);
    await loader.writeReg(SWD_WPROTECT, 0);
  }
}
