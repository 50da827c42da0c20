import { firmwareBytecode } from '../../lib/build/bytecode.js';
import type { Profile } from '../../lib/build/profile-type.js';
import type { BoardSpec } from '../../lib/catalogue/types.js';
import type { Target, Wiring } from '../models/target.js';
import { InputError } from '../../lib/support/errors.js';
import { VmTarget } from '../targets/vm/target.js';

export const TARGET_NAMES = ['vm', 'rp2040', 'esp32c3'] as const;
export type TargetName = (typeof TARGET_NAMES)[number];
const CHIP_NAMES = { rp2040: 'RP2040', esp32c3: 'ESP32-C3' };
export type TargetFactory = (wiring: Wiring, profile: Profile) => Target | Promise<Target>;

export interface TargetOptions {
  /** `vm` by default. */
  target?: TargetName | TargetFactory;
  /** On an emulated chip: how many times longer each instruction takes. */
  slowdown?: number;
  /** Told of slow work, such as compiling. */
  announce?: (message: string) => void;
}

export async function createTarget(
  wiring: Wiring,
  board: BoardSpec,
  profile: Profile,
  { target = 'vm', slowdown = 1, announce }: TargetOptions,
): Promise<Target> {
  if (typeof target === 'function') return target(wiring, profile);
  const chipTarget = board.runtime === 'native' ? board.chip : undefined;
  if (target !== 'vm' && target !== chipTarget)
    throw new InputError(
      `${board.id} is no ${CHIP_NAMES[target]} board with our C layer; use --target ${chipTarget ? `${chipTarget} or ` : ''}vm`,
    );
  if (board.runtime === 'stock') {
    const { createStockTarget } = await import('../targets/stock/target.js');
    return createStockTarget(wiring, { board, profile, announce });
  }
  const bytecode = await firmwareBytecode(announce);
  if (target === 'vm') return new VmTarget(wiring, { board, profile, bytecode });
  if (target === 'esp32c3') {
    const { buildImage } = await import('../../lib/build/esp32c3/image.js');
    const { createEsp32c3Target } = await import('../targets/esp32c3/target.js');
    const image = await buildImage({ board, profile, bytecode, announce });
    return createEsp32c3Target(wiring, { board, image, slowdown });
  }
  const { buildImage } = await import('../../lib/build/rp2040/image.js');
  const { createRp2040Target } = await import('../targets/rp2040/target.js');
  const image = await buildImage({ board, profile, bytecode, announce });
  return createRp2040Target(wiring, { board, image, slowdown });
}
