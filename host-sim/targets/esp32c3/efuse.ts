// What the factory has measured of one chip, and where it burned that (ESP-IDF's eFuse table).
import type { Bus } from './bus.js';
import { EFUSE } from './register-map.js';

export interface Specimen {
  /** False for one whose ADC and bandgap were never measured. */
  isCalibrated: boolean;
  /** The code that brings the ADC's reading of 0 V to zero, and its reading of 1370 mV then. */
  adcOffsetCode: number;
  adcReadingAt1370Mv: number;
  bandgapCode: number;
  /** The least setting of the core's regulator at which it runs at 160 MHz. */
  leastCoreBias: number;
  /** The RTC's watchdog counts 2 to the power of one more than this for each step. */
  watchdogDelay: number;
}

/** Far enough from the nominal values that an image which ignored them would be found out. */
export const USUAL_SPECIMEN: Specimen = {
  isCalibrated: true,
  adcOffsetCode: 1631,
  adcReadingAt1370Mv: 1871,
  bandgapCode: 97,
  leastCoreBias: 25,
  watchdogDelay: 0,
};

export function burnEfuses(bus: Bus, specimen: Specimen): void {
  const claim = (name: keyof typeof EFUSE): Int32Array => bus.claim(EFUSE[name], { readOnly: true }).values;
  const burn = (block: Int32Array, firstBit: number, value: number): void => {
    for (let bit = firstBit, rest = value; rest > 0; bit++, rest >>= 1) block[bit >> 5] |= (rest & 1) << bit;
  };
  burn(claim('RD_REPEAT_DATA1'), 16, specimen.watchdogDelay);
  burn(claim('RD_MAC_SPI_SYS_%'), 165, specimen.leastCoreBias);
  const block2 = claim('RD_SYS_PART1_DATA%');
  if (!specimen.isCalibrated) return;
  const departure = specimen.adcReadingAt1370Mv - 2000;
  burn(block2, 128, 1);
  burn(block2, 140, specimen.bandgapCode);
  burn(block2, 178, specimen.adcOffsetCode - 1000);
  burn(block2, 218, departure < 0 ? 512 - departure : departure);
}
