import { ESP32C3 } from './esp32c3/chip.js';
import type { NativeChip } from './native/chip.js';
import { RP2040 } from './rp2040/chip.js';

/** A package carries the compiled part of each one's image. */
export const NATIVE_CHIPS: NativeChip[] = [RP2040, ESP32C3];
