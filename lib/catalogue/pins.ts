import { type PinDeclaration, PINS } from '../../firmware/board/signal-table.js';
import type { AnalogName, BoardSpec, InputPin, OutputPin, PinName } from './types.js';

export const PIN_NAMES = Object.keys(PINS) as PinName[];
export const declarationOf = (name: PinName): PinDeclaration => PINS[name];

function signalPins(...directions: PinDeclaration['direction'][]): PinName[] {
  return PIN_NAMES.filter((name) => declarationOf(name).signal && directions.includes(PINS[name].direction));
}

export const OUTPUT_PINS = signalPins('output', 'pwm') as OutputPin[];
export const INPUT_PINS = signalPins('input', 'contact') as InputPin[];

/** A button: while it is open, only the pad's own pull sets the level. */
export const isBareContact = (name: PinName): boolean =>
  PINS[name].direction === 'contact' && PINS[name].pull === 'pad';

/**
 * `critical`: an output that can harm the panel, or mislead the source, if it is active before the program runs.
 * `output`: one that cannot. `bus`: open drain, idle high.
 */
export type PinRole = 'critical' | 'output' | 'input' | 'bus';

function roleOf({ direction, pull }: PinDeclaration): PinRole {
  if (direction === 'bus') return 'bus';
  if (direction === 'input' || direction === 'contact') return 'input';
  return pull === 'inactive' ? 'critical' : 'output';
}

export type PinUse = { gpio: number; activeLow: boolean } & (
  { group: 'pins'; name: PinName; role: PinRole } | { group: 'adc'; name: AnalogName; role: 'analog' }
);

/** Every GPIO that a board uses, digital and analog. */
export function pinUses(board: BoardSpec): PinUse[] {
  const digital = PIN_NAMES.flatMap((name): PinUse[] => {
    const pin = board.pins[name];
    return pin ? [{ ...pin, group: 'pins', name, role: roleOf(PINS[name]) }] : [];
  });
  const analog = Object.entries(board.adc).map(([name, { gpio }]): PinUse => ({
    gpio,
    activeLow: false,
    group: 'adc',
    name: name as AnalogName,
    role: 'analog',
  }));
  return [...digital, ...analog];
}

/** The source is then cut off from DDC until SOURCE_HPD is high, so that it cannot choose how the chip boots. */
export function isDdcOnStrap({ runtime, pins, chipPins }: BoardSpec): boolean {
  const onStrap = [pins.DDC_SDA, pins.DDC_SCL].some((pin) => pin && chipPins?.strapHigh.includes(pin.gpio));
  return runtime === 'native' && onStrap;
}

/** "0-5, 12, 13" for a list of numbers. */
export function numberRanges(numbers: number[]): string {
  const runs: number[][] = [];
  for (const number of numbers.toSorted((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.at(-1) === number - 1) run.push(number);
    else runs.push([number]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join(', '))).join(', ');
}
