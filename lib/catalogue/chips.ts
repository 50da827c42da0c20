import type { ChipPins } from './types.js';

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** The pins of flash, PSRAM and the link to the computer are left out, and so is the radio's ADC. */
export const CHIPS = new Map<string, ChipPins>([
  [
    'rp2040',
    {
      gpios: range(0, 29),
      inputOnly: [],
      adc: range(26, 29),
      strapHigh: [],
      strapLow: [],
      activeAtBoot: [],
      adcMaxV: 3.3,
    },
  ],
  [
    'esp32',
    {
      gpios: [0, 2, 4, 5, ...range(12, 15), 18, 19, 21, 22, 23, 25, 26, 27, ...range(32, 39)],
      inputOnly: range(34, 39),
      adc: range(32, 39),
      strapHigh: [0, 5, 15],
      strapLow: [2, 12],
      activeAtBoot: [0, 5, 14, 15],
      adcMaxV: 2.45,
    },
  ],
  [
    'esp32c3',
    {
      gpios: [...range(0, 10), 20, 21],
      inputOnly: [],
      // A board may pull GPIO2 up, as Espressif advises, though its level chooses nothing at reset.
      adc: [0, 1, 3, 4],
      strapHigh: [8, 9],
      strapLow: [],
      // GPIO6 and 20 have only a weak pull-up, which an output's 4.7k overcomes.
      activeAtBoot: [2, 9, 21],
      adcMaxV: 2.5,
    },
  ],
]);

/** The RP2040's UART0 and UART1 take turns on groups of pins; TX is the first of each four, RX the second. */
export function rp2040Uart(gpio: number): { unit: number; role: 'UART_TX' | 'UART_RX' | undefined } {
  return { unit: ((gpio + 4) >> 3) & 1, role: (['UART_TX', 'UART_RX'] as const)[gpio % 4] };
}
