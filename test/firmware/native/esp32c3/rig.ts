import type { Esp32c3Target } from '../../../../host-sim/targets/esp32c3/target.js';
import { type Options, runningBoard, unpoweredBoard } from '../buses/rig.js';

const withChip = <Board extends { target: unknown }>(board: Board) => ({
  ...board,
  chip: (board.target as Esp32c3Target).chip,
});

export const unpoweredC3 = async (options: Options = {}) =>
  withChip(await unpoweredBoard({ chip: 'esp32c3', ...options }));
export const runningC3 = async (options: Options = {}) =>
  withChip(await runningBoard({ chip: 'esp32c3', ...options }));

export async function litC3(options: Options = {}) {
  const board = await runningC3(options);
  board.until(() => board.world.level('BL_ENABLE'));
  return board;
}

export type C3 = Awaited<ReturnType<typeof runningC3>>;

export const statusOf = ({ ask }: C3) => JSON.parse(ask('status json').find((line) => line.startsWith('{'))!);
