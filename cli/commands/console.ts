import { type Command, InvalidArgumentError, Option } from 'commander';
import type { TargetName } from '../../host-sim/sim/create-target.js';
import { InputError } from '../../lib/support/errors.js';
import { loadSelection, type SelectionOptions, withSelectionOptions } from '../build-options.js';
import { MAX_TCP_PORT } from '../connection/tcp.js';
import { EXIT_LIMIT_BROKEN } from '../exit-status.js';
import { announce } from '../terminal.js';

interface ConsoleOptions extends SelectionOptions {
  port?: string;
  sim?: boolean;
  listen?: number;
  target?: TargetName;
}

const EXAMPLES = `
Examples:
  panelctl console                              the board on USB
  panelctl console --port /dev/ttyUSB0          its UART, through an adapter
  panelctl console --sim --panel B156HW03-V0    a simulated board, in real time
  echo "status json" | panelctl console --sim
  panelctl console --sim --listen 7040          then: panelctl console --port tcp://127.0.0.1:7040

Lines from a pipe are sent one at a time, each after the reply to the one before.
With --sim, the exit status is 1 if the controller or the board broke a limit.`;

export function parseTcpPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_TCP_PORT) return Number(text);
  throw new InvalidArgumentError(`Use a port from 1 to ${MAX_TCP_PORT}, or 0 for any that is free.`);
}

async function simulated(options: ConsoleOptions): Promise<void> {
  const { Bench } = await import('../../host-sim/sim/bench.js');
  const { runSimulatedConsole } = await import('../console/simulated.js');
  const selection = await loadSelection(options);
  const bench = await Bench.create({ ...selection, target: options.target, announce });
  if (process.stdin.isTTY) announce(`Simulating ${selection.panel.id} on ${selection.board.id}.`);
  const ok = await runSimulatedConsole(
    bench,
    { input: process.stdin, output: process.stdout },
    options.listen,
  );
  if (!ok) process.exitCode = EXIT_LIMIT_BROKEN;
}

async function real({ port, ...others }: ConsoleOptions): Promise<void> {
  const [simulatorOption] = Object.keys(others);
  if (simulatorOption) throw new InputError(`--${simulatorOption} is for a simulated board; add --sim`);
  const { connect } = await import('../connection/index.js');
  const { runSession } = await import('../console/session.js');
  const onOnline = (online: boolean): void =>
    announce(online ? '[reconnected]' : '[the board is gone; waiting]');
  const board = await connect({ port, onOnline });
  try {
    if (process.stdin.isTTY) announce(`Connected to ${board.port}: ${board.version}.`);
    await runSession(board, { input: process.stdin, output: process.stdout });
  } finally {
    await board.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command('console')
    .description('talk to a board, or to a simulated one')
    .addOption(
      new Option(
        '--port <dev>',
        'a serial port, or tcp://127.0.0.1:PORT (default: found by USB id)',
      ).conflicts('sim'),
    )
    .option('--sim', 'simulate the board and its panel')
    .option('--listen <port>', 'with --sim: serve the console on 127.0.0.1', parseTcpPort)
    .addOption(
      new Option('--target <name>', 'with --sim: what runs the firmware').choices([
        'vm',
        'rp2040',
        'esp32c3',
      ]),
    );
  withSelectionOptions(command)
    .addHelpText('after', EXAMPLES)
    .action((options: ConsoleOptions) => (options.sim ? simulated(options) : real(options)));
}
