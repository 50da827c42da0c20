// An ESP32-C3 as its USB port shows it (Technical Reference Manual, "USB Serial/JTAG Controller").
import type { ByteLink } from '../../../cli/connection/link.js';
import { LoaderModel, OPTION1, type Silicon } from './loader-model.js';

const PACKET_BYTES = 64;
const POWER_DOWN_MS = 30;

export type Program = (chip: ChipModel) => Pick<ByteLink, 'write'>;

/** As much of the console as flashing meets. */
export const bareConsole: Program = (chip) => {
  let line = '';
  return {
    write(bytes) {
      for (const key of Buffer.from(bytes).toString('latin1')) {
        if (key !== '\r') {
          line = key === '\x15' ? '' : line + key;
          chip.print(key === '\x15' ? '' : key.replace(/[^ -~]/, '?'));
          continue;
        }
        const replies: Record<string, string> = {
          version: 'panelctl 0.1.0 on esp32c3\r\nok',
          bootloader: 'ok',
        };
        chip.print(`\r\n${replies[line.trim()] ?? 'error: unknown command'}\r\n`);
        if (line === 'bootloader')
          setTimeout(() => (chip.registers.set(OPTION1, 1), chip.reset('core')), POWER_DOWN_MS);
        line = '';
      }
    },
  };
};

export const silence: Program = () => ({ write() {} });

export class ChipModel implements Silicon {
  flash = Buffer.alloc(4 << 20, 0xff);
  chipId = 5;
  securityFlags = 0;
  cryptCount = 0;
  deadByte?: number;
  registers = new Map<number, number>();
  onFlashBlock?: (sequence: number) => void;
  /** What runs if the flash starts with an image. */
  program = bareConsole;
  holdsBoot = false;
  /** Whether a core reset takes the port away too. A system reset always does. */
  dropsPort = false;

  loader?: LoaderModel;
  isArmed = false;
  wasArmed = false;
  lineResets = 0;
  /** Every byte from the host. */
  heard = '';
  /** With no host reading, one packet waits and the rest is dropped. */
  stale = Buffer.alloc(0);
  toHost?: (packet: Buffer) => void;
  onPortDropped = () => {};
  private running?: ReturnType<Program>;
  private sawBoot = false;

  setLines(dtr: boolean, rts: boolean) {
    if (!rts) this.isArmed = dtr;
    this.wasArmed ||= this.isArmed;
    if (!rts || dtr) return;
    this.lineResets++;
    this.reset('core');
  }

  reset(kind: 'system' | 'core') {
    if (kind === 'system') this.sawBoot = this.holdsBoot;
    if (kind === 'system' || this.dropsPort) this.onPortDropped();
    const downloads = this.sawBoot || this.isArmed || this.registers.get(OPTION1) === 1;
    const hasImage = this.flash[0] === 0xe9;
    this.print('ESP-ROM:esp32c3-api1-20210207\r\nBuild:Feb  7 2021\r\n');
    this.print(
      downloads
        ? 'boot:0x5 (DOWNLOAD(USB/UART0/1))\r\nwaiting for download\r\n'
        : 'boot:0xd (SPI_FAST_FLASH_BOOT)\r\n',
    );
    if (!downloads && !hasImage) this.print('invalid header: 0xffffffff\r\n');
    this.loader = downloads ? new LoaderModel(this) : undefined;
    this.running = !downloads && hasImage ? this.program(this) : undefined;
  }

  receive(bytes: Uint8Array) {
    this.heard += Buffer.from(bytes).toString('latin1');
    if (this.loader) this.loader.receive(bytes);
    else this.running?.write(bytes);
  }

  print(text: string) {
    this.send(Buffer.from(text, 'latin1'));
  }

  send(bytes: Uint8Array) {
    if (!this.toHost) this.stale = Buffer.concat([this.stale, bytes]).subarray(0, PACKET_BYTES);
    for (let at = 0; at < bytes.length; at += PACKET_BYTES)
      this.toHost?.(Buffer.from(bytes.subarray(at, at + PACKET_BYTES)));
  }
}

/** A chip that has just got its power, with an image in its flash unless `parts` says otherwise. */
export function chipWith(parts: Partial<ChipModel> = {}) {
  const chip = new ChipModel();
  chip.flash[0] = 0xe9;
  Object.assign(chip, parts).reset('system');
  chip.holdsBoot = false;
  return chip;
}
