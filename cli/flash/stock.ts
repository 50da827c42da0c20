import { InputError } from '../../lib/support/errors.js';
import { NoBoardError } from '../connection/discovery.js';
import { connect, type ConnectOptions, NoAnswerError, SlowPortError } from '../connection/index.js';
import { announce } from '../terminal.js';
import { waitFor } from './wait.js';

const POWER_DOWN_MS = 10_000;

/** Flashing resets the chip, which drops every output at once. So a board that answers powers down first. */
export async function powerDownFirst(options: ConnectOptions): Promise<void> {
  const board = await connect(options).catch((error: unknown) => {
    // A new board has no firmware to answer, and the flashing tool explains a missing one.
    if (!(error instanceof NoAnswerError || error instanceof NoBoardError)) throw error;
    if (error instanceof SlowPortError) {
      announce(`Warning: ${error.message}.`);
      announce(
        'So it cannot be asked to power down. If its panel is lit, press Ctrl-C, and stop the source first.',
      );
    }
  });
  if (!board) return;
  try {
    announce('Powering the panel down ...');
    await board.command('off');
    const isOff = async (): Promise<boolean> => (await board.command('status')).includes('state: off');
    if (!(await waitFor(isOff, POWER_DOWN_MS))) {
      throw new InputError(
        'the panel did not power down, so nothing was flashed; see "status" in the console',
      );
    }
  } finally {
    await board.close();
  }
}
