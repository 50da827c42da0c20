// What the ROM prints as it starts.
import { ResetCause } from './resets.js';
import type { BootImage } from './rom-loader.js';

const CAUSE_NAMES: Record<ResetCause, string> = {
  [ResetCause.PowerOn]: 'POWERON',
  [ResetCause.Software]: 'RTC_SW_SYS_RST',
  [ResetCause.MainWatchdog]: 'TG0WDT_SYS_RST',
  [ResetCause.RtcWatchdog]: 'RTCWDT_RTC_RST',
  [ResetCause.SuperWatchdog]: 'SUPER_WDT_RST',
  [ResetCause.Terminal]: 'USB_UART_CHIP_RESET',
};

/** Each line of its log, and none of the firmware's. */
export const ROM_LINE = /^(ESP-ROM:|Build:|rst:0x|SPIWP:|mode:DIO|load:0x|entry 0x)/;

const hex = (value: number): string => `0x${value.toString(16)}`;

export function startLog(cause: ResetCause, isDownload: boolean): string[] {
  const mode = isDownload ? '0x6 (DOWNLOAD(USB/UART0))' : '0xc (SPI_FAST_FLASH_BOOT)';
  return [
    'ESP-ROM:esp32c3-api1-20210207',
    'Build:Feb  7 2021',
    `rst:${hex(cause)} (${CAUSE_NAMES[cause]}),boot:${mode}`,
  ];
}

export function loadingLog({ segments, entry }: BootImage): string[] {
  const loads = segments.map(({ address, bytes }) => `load:${hex(address)},len:${hex(bytes.length)}`);
  return ['SPIWP:0xee', 'mode:DIO, clock div:2', ...loads, `entry ${hex(entry)}`];
}
