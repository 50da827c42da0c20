import type { BoardSpec } from '../../catalogue/types.js';
import type { Profile } from '../profile-type.js';
import type { Symbols } from './symbols.js';

export interface ImageOptions {
  board: BoardSpec;
  profile: Profile;
  bytecode: Uint8Array;
  /** Flashing the image also erases the stored settings. */
  resetSettings?: boolean;
  announce?: (message: string) => void;
}

/** What every chip's image tells of itself. */
export interface NativeImage {
  symbols: Symbols;
  flashBytes: number;
  freeRamBytes: number;
}
