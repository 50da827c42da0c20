import { Limit } from '../../firmware/board/protocol.js';
import type { BoardSpec } from '../catalogue/types.js';

/** What a board's PWM can make. */
export interface PwmTimer {
  minHz: number;
  maxHz: number;
  /** A little more than its error in the frequency, as a share. */
  hzError(hz: number): number;
  /** The most by which it lengthens a pulse, as a percentage of the period. */
  grainPercent(hz: number): number;
}

const ANY_PERIOD = { minHz: 1e9 / Limit.LongestPeriodNs, maxHz: 1e9 / Limit.ShortestPeriodNs };
const percentOfPeriod = (ns: number, hz: number): number => (100 * ns * hz) / 1e9;

const RP2040: PwmTimer = {
  ...ANY_PERIOD,
  hzError: () => 0.0004,
  grainPercent: (hz) => percentOfPeriod(25, hz),
};
const STOCK: PwmTimer = {
  ...ANY_PERIOD,
  hzError: () => 0.006,
  grainPercent: (hz) => percentOfPeriod(1100, hz),
};

/** A period is a multiple of 100 ns, and has 2048 ticks. Above 20 kHz it would be more than 0.1 % off. */
const ESP32C3: PwmTimer = {
  minHz: 39,
  maxHz: 20_000,
  hzError: (hz) => (50 * hz) / 1e9 + 0.0001,
  grainPercent: (hz) => 100 / 2048 + percentOfPeriod(25, hz),
};

export function pwmTimerOf({ runtime, chip }: BoardSpec): PwmTimer {
  if (runtime === 'stock') return STOCK;
  return chip === 'esp32c3' ? ESP32C3 : RP2040;
}
