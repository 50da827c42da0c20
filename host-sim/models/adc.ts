export const ADC_COUNTS = 4096;
/** An RP2040's, as its board file takes it. The ESP32-C3's calibrated counts are on the same scale. */
export const ADC_REFERENCE_V = 3.3;
/** The noise never passes this many times its RMS. */
export const NOISE_PEAK = 6;

export interface AdcError {
  gainPercent: number;
  offsetCounts: number;
  /** RMS. */
  noiseCounts: number;
}

/** A Pico's: its reference is 30 mV low, and a grounded input reads 10 to 20. */
const USUAL_ERROR: AdcError = { gainPercent: 0.9, offsetCounts: 15, noiseCounts: 3 };

/** What a 12-bit converter makes of its input. The noise is seeded, so that runs repeat. */
export class AdcModel {
  private random = 1;

  constructor(public error: AdcError = USUAL_ERROR) {}

  /** `share` is of its nominal full scale. */
  meanCounts(share: number): number {
    return share * ADC_COUNTS * (1 + this.error.gainPercent / 100) + this.error.offsetCounts;
  }

  convert(share: number): number {
    const { noiseCounts } = this.error;
    const counts = this.meanCounts(share) + (noiseCounts > 0 ? noiseCounts * this.noise() : 0);
    return Math.max(0, Math.min(ADC_COUNTS - 1, Math.round(counts)));
  }

  /** How far from `volts` a controller may read it, however well it is made. */
  uncertaintyV(volts: number, fullScaleV: number): number {
    const { gainPercent, offsetCounts, noiseCounts } = this.error;
    const gainShare = Math.abs(1 / (1 + gainPercent / 100) - 1);
    return volts * gainShare + ((Math.abs(offsetCounts) + 3 * noiseCounts) * fullScaleV) / ADC_COUNTS;
  }

  /** Twelve uniform numbers add up to a near-normal one with an RMS of 1. */
  private noise(): number {
    let sum = 0;
    for (let draw = 0; draw < 4; draw++) {
      let x = this.random;
      x ^= x << 13;
      x ^= x >>> 17;
      this.random = x ^= x << 5;
      sum += (x & 1023) + ((x >>> 10) & 1023) + ((x >>> 20) & 1023);
    }
    return sum / 1023 - NOISE_PEAK;
  }
}
