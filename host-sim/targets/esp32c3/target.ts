// The `esp32c3` target: the very image that goes on a board, on an emulated chip.
import { type Symbols, symbolOf } from '../../../lib/build/native/symbols.js';
import type { Target, Wiring } from '../../models/target.js';
import { ProgramWatch } from '../emulation/program-watch.js';
import { type ChipOptions, Esp32c3 } from './chip.js';
import { DATA_BASE } from './core/rv32.js';
import { ResetCause } from './resets.js';

export interface Esp32c3Options extends ChipOptions {
  image: { bin: Uint8Array; symbols: Symbols };
}

export interface Esp32c3Target extends Target {
  readonly chip: Esp32c3;
  run(): void;
  /** The RAM of one of the image's variables. */
  variable(name: string): Uint8Array;
}

export function createEsp32c3Target(wiring: Wiring, options: Esp32c3Options): Esp32c3Target {
  const chip = new Esp32c3(wiring, options);
  const { cpu } = chip;
  const variable = (name: string): Uint8Array => {
    const { address, size } = symbolOf(options.image.symbols, name);
    return cpu.hart.bytes.subarray(address - DATA_BASE, address - DATA_BASE + size);
  };
  const program = new ProgramWatch(wiring, variable);
  const runsProgram = (): boolean =>
    cpu.hasInterruptsOn() &&
    chip.interrupts.masksNothing() &&
    program.mayHang() &&
    chip.nameAt(cpu.hart.pc)?.startsWith('w2c_') === true;

  return {
    chip,
    variable,
    // The EN pin takes the chip's power away.
    start(_, uptimeMs) {
      chip.enterReset(ResetCause.PowerOn);
      chip.leaveReset(ResetCause.PowerOn, uptimeMs);
    },
    halt: () => chip.enterReset(ResetCause.PowerOn),
    run() {
      cpu.run();
      program.look();
    },
    inputChanged(pin, active) {
      chip.boardPins.setInput(pin, active);
      chip.pins.update();
    },
    type: (bytes) => chip.host.type(bytes),
    hang: () => cpu.hang(runsProgram),
  };
}
