// The `rp2040` target: the very UF2 that goes on a board, on an emulated chip.
import type { Target, Wiring } from '../../models/target.js';
import { type ChipOptions, Rp2040 } from './chip.js';
import { loadUf2 } from './load-uf2.js';
import { RAM_BASE } from './memory.js';
import { attachPio } from './pio.js';
import { ProgramWatch } from '../emulation/program-watch.js';
import { symbolOf, type Symbols } from '../../../lib/build/native/symbols.js';
import { attachUart } from './uart.js';
import { attachUsb } from './usb.js';

export interface Rp2040Options extends Omit<ChipOptions, 'symbols'> {
  image: { uf2: Uint8Array; symbols: Symbols };
  /** The port that the user's terminal is on. */
  console?: 'usb' | 'uart';
}

export interface Rp2040Target extends Target {
  readonly chip: Rp2040;
  readonly usb: ReturnType<typeof attachUsb>;
  readonly uart: ReturnType<typeof attachUart>;
  run(): void;
  /** The RAM of one of the image's variables. */
  variable(name: string): Uint8Array;
}

export function createRp2040Target(wiring: Wiring, options: Rp2040Options): Rp2040Target {
  const { image, console: port = 'usb' } = options;
  const chip = new Rp2040(wiring, { ...options, symbols: image.symbols });
  const printer = (from: typeof port) => (bytes: Uint8Array) =>
    from === port ? wiring.print(bytes) : undefined;
  const terminals = { usb: attachUsb(chip, printer('usb')), uart: attachUart(chip, printer('uart')) };
  attachPio(chip);
  loadUf2(chip, image.uf2);

  const variable = (name: string): Uint8Array => {
    const { address, size } = symbolOf(image.symbols, name);
    return chip.memory.ram.subarray(address - RAM_BASE, address - RAM_BASE + size);
  };
  const bounds = (stack: string): { limit: number; top: number } => ({
    limit: symbolOf(image.symbols, `${stack}_bottom`).address,
    top: symbolOf(image.symbols, `${stack}_top`).address,
  });
  Object.assign(chip.cpu.stacks.main, bounds('handler_stack'));
  Object.assign(chip.cpu.stacks.process, bounds('thread_stack'));
  const program = new ProgramWatch(wiring, variable);

  return {
    chip,
    ...terminals,
    variable,
    start: (cause, uptimeMs) => chip.start(cause, uptimeMs),
    halt: () => chip.halt(),
    run() {
      chip.cpu.run();
      program.look();
    },
    inputChanged(pin, active) {
      chip.boardPins.setInput(pin, active);
      chip.pins.refresh();
    },
    type: (bytes) => terminals[port].type(bytes),
    hang: () => chip.cpu.hang(program.mayHang),
  };
}
