import { rp2040Uart } from './chips.js';
import { outOfOrder } from './fields.js';
import { isBareContact, isDdcOnStrap, numberRanges, pinUses, type PinUse } from './pins.js';
import type { Problem } from './schema-messages.js';
import type { BoardSpec, ChipPins, PinName, Spread } from './types.js';
import { backlightPowerOf } from './unprotected.js';

/** Without it there is nothing to sequence. */
const REQUIRED_PINS: PinName[] = ['LCD_VCC_EN'];
/** The stock runtime starts its PWM and I2C services on these, and BL_ENABLE hides the PWM's glitch at each change. */
const STOCK_PINS: PinName[] = ['BL_PWM', 'BL_ENABLE', 'DDC_SDA', 'DDC_SCL'];
const NO_POLARITY: PinName[] = ['DDC_SCL', 'DDC_SDA', 'UART_TX', 'UART_RX', 'AUX_RX', 'AUX_TX', 'AUX_TX_EN'];
const OTHER_RUNTIMES_PINS: Record<BoardSpec['runtime'], PinName[]> = {
  native: ['EEPROM_WP', 'DDC_ISOLATE'],
  stock: ['UART_TX', 'UART_RX'],
};

function sharedPins(uses: PinUse[]): Problem[] {
  return uses.flatMap((use) => {
    const first = uses.find(({ gpio }) => gpio === use.gpio);
    if (!first || first === use) return [];
    const text = `is ${use.gpio}, which ${first.group}.${first.name} uses too; give each its own pin`;
    return [{ path: [use.group, use.name, 'gpio'], text }];
  });
}

/** The level at which the circuit holds a pin through reset, if it holds one. */
function levelInReset({ group, name, role, activeLow }: PinUse): 'high' | 'low' | undefined {
  if (role === 'bus') return 'high';
  if (name === 'EEPROM_WP') return activeLow ? 'low' : 'high';
  if (role === 'output' || (group === 'pins' && isBareContact(name))) return activeLow ? 'high' : 'low';
  return undefined;
}

/** Why a chip's pin cannot do a job. */
function inability(use: PinUse, chip: ChipPins): string | undefined {
  const { gpio, role } = use;
  const strap = chip.strapHigh.includes(gpio) ? 'high' : chip.strapLow.includes(gpio) ? 'low' : undefined;
  if (!chip.gpios.includes(gpio)) return 'is not a free GPIO';
  if (role === 'analog' && !chip.adc.includes(gpio)) return 'has no usable ADC';
  if (role !== 'input' && role !== 'analog' && chip.inputOnly.includes(gpio)) return 'is input only';
  if (role === 'critical' && chip.activeAtBoot.includes(gpio)) return 'goes high during boot';
  if (strap && levelInReset(use) !== strap) return `is a strapping pin that must be ${strap} at reset`;
  return undefined;
}

function unablePins(board: BoardSpec, uses: PinUse[]): Problem[] {
  const { chipPins, reservedGpios = [] } = board;
  if (!chipPins) return [];
  const chip = { ...chipPins, gpios: chipPins.gpios.filter((gpio) => !reservedGpios.includes(gpio)) };
  const free = chip.gpios.filter((gpio) => uses.every((use) => use.gpio !== gpio));
  return uses.flatMap((use) => {
    const cause = inability(use, chip);
    if (!cause) return [];
    const able = free.filter((gpio) => !inability({ ...use, gpio }, chip));
    const fix = able.length > 0 ? `use one of ${numberRanges(able)}` : 'swap it with another signal';
    return [
      {
        path: [use.group, use.name, 'gpio'],
        text: `is ${use.gpio}, which ${cause} on ${reservedGpios.includes(use.gpio) ? 'this module' : board.chip}; ${fix}`,
      },
    ];
  });
}

function pinSetProblems({ pins, runtime }: BoardSpec): Problem[] {
  return [
    ...REQUIRED_PINS.filter((name) => !pins[name]).map((name) => ({
      path: ['pins', name],
      text: 'is missing; every board needs it, as { "gpio": n }',
    })),
    ...NO_POLARITY.filter((name) => pins[name]?.activeLow).map((name) => ({
      path: ['pins', name, 'activeLow'],
      text: 'is true, but a bus line cannot be inverted; remove it',
    })),
    ...OTHER_RUNTIMES_PINS[runtime]
      .filter((name) => pins[name])
      .map((name) => ({ path: ['pins', name], text: `has no use on the ${runtime} runtime; remove it` })),
  ];
}

function ddcProblems({ pins: { DDC_SDA: sda, DDC_SCL: scl } }: BoardSpec): Problem[] {
  if (!sda === !scl) return [];
  return [
    { path: ['pins', sda ? 'DDC_SCL' : 'DDC_SDA'], text: 'is missing; give both DDC pins, or neither' },
  ];
}

const BRIDGE_PINS: PinName[] = ['VIDEO_EN', 'VIDEO', 'SOURCE_ACTIVE', 'SOURCE_HPD', 'DDC_SDA', 'DDC_SCL'];
/** Each pin, and one without which it is of no use. */
const AUX_NEEDS: [PinName, PinName][] = [
  ['AUX_RX', 'DP_HPD'],
  ['AUX_BIAS', 'AUX_RX'],
  ['AUX_TX', 'AUX_RX'],
  ['AUX_TX', 'AUX_TX_EN'],
  ['AUX_TX_EN', 'AUX_TX'],
];

function displayPortProblems({ pins, runtime }: BoardSpec): Problem[] {
  const problem = (name: PinName, text: string): Problem => ({ path: ['pins', name], text });
  if (pins.DP_HPD && runtime === 'stock')
    return [problem('DP_HPD', 'needs the native runtime; start from pico-dp or pico-dp-bare')];
  return [
    ...BRIDGE_PINS.filter((name) => pins.DP_HPD && pins[name]).map((name) =>
      problem(name, 'is for a bridge, and a board with DP_HPD has none; remove it'),
    ),
    ...AUX_NEEDS.filter(([name, needed]) => pins[name] && !pins[needed]).map(([name, needed]) =>
      problem(needed, `is missing, and ${name} is of no use without it`),
    ),
  ];
}

function backlightPowerProblems(board: BoardSpec): Problem[] {
  const power = backlightPowerOf(board);
  if ((power === 'switched') === (board.pins.BL_PWR_EN !== undefined)) return [];
  const text =
    power === 'switched'
      ? 'is missing, but backlightPower is "switched"; give the pin, or use "always-on"'
      : `is given, but backlightPower is "${power}"; remove the pin (with null, if it is the base's)`;
  return [{ path: ['pins', 'BL_PWR_EN'], text }];
}

function uartProblems({ pins }: BoardSpec): Problem[] {
  const { UART_TX: tx, UART_RX: rx } = pins;
  if (!tx && !rx) return [];
  if (!tx || !rx)
    return [
      { path: ['pins', tx ? 'UART_RX' : 'UART_TX'], text: 'is missing; give both UART pins, or neither' },
    ];
  if (rp2040Uart(tx.gpio).role !== 'UART_TX')
    return [
      {
        path: ['pins', 'UART_TX', 'gpio'],
        text: `is ${tx.gpio}, which no UART can send on; use a multiple of 4`,
      },
    ];
  const { role, unit } = rp2040Uart(rx.gpio);
  if (role === 'UART_RX' && unit === rp2040Uart(tx.gpio).unit) return [];
  const text = `is ${rx.gpio}, which the UART of GPIO ${tx.gpio} cannot receive on; use ${tx.gpio + 1}`;
  return [{ path: ['pins', 'UART_RX', 'gpio'], text }];
}

const RP2040_USB_ERRATUM_GPIO = 15;

function rp2040Problems(board: BoardSpec, uses: PinUse[]): Problem[] {
  const problems = uartProblems(board);
  const { DDC_SCL: scl, DDC_SDA: sda } = board.pins;
  if (scl && sda && scl.gpio !== sda.gpio + 1)
    problems.push({
      path: ['pins', 'DDC_SCL', 'gpio'],
      text: `is ${scl.gpio}, but PIO reads it on the pin after DDC_SDA; use ${sda.gpio + 1}`,
    });
  for (const { group, name, gpio } of uses)
    if (gpio === RP2040_USB_ERRATUM_GPIO)
      problems.push({
        path: [group, name, 'gpio'],
        text: `is ${gpio}, which USB needs (erratum E5); use another pin`,
      });
  if (!board.rp2040)
    problems.push({
      path: ['rp2040'],
      text: 'is missing; { "flashRead": "plain", "crystalStartMs": 64 } suits any board',
    });
  return problems;
}

const RP2040_ONLY_PINS: PinName[] = ['UART_TX', 'UART_RX', 'AUX_RX', 'AUX_TX', 'AUX_TX_EN', 'AUX_BIAS'];

function esp32c3Problems(board: BoardSpec): Problem[] {
  const problems = RP2040_ONLY_PINS.filter((name) => board.pins[name]).map((name): Problem => ({
    path: ['pins', name],
    text: 'needs an RP2040; remove it',
  }));
  if (isDdcOnStrap(board) && !board.pins.SOURCE_HPD)
    problems.push({
      path: ['pins', 'SOURCE_HPD'],
      text: "is missing, and must enable DDC's buffer, or a source could hold a strapping pin low at reset",
    });
  if (board.rp2040) problems.push({ path: ['rp2040'], text: 'has no use on esp32c3; remove it' });
  return problems;
}

const NATIVE_CHIPS = new Map([
  ['rp2040', rp2040Problems],
  ['esp32c3', esp32c3Problems],
]);

function nativeProblems(board: BoardSpec, uses: PinUse[]): Problem[] {
  const problems = NATIVE_CHIPS.get(board.chip)?.(board, uses);
  const chips = [...NATIVE_CHIPS.keys()].join(' and ');
  if (!problems)
    return [
      { path: ['runtime'], text: `is "native", which runs on ${chips} only; use "stock" for ${board.chip}` },
    ];
  if (board.stock) problems.push({ path: ['stock'], text: 'has no use on the native runtime; remove it' });
  return problems;
}

function stockProblems(board: BoardSpec): Problem[] {
  const problems: Problem[] = [];
  if (!board.stock) problems.push({ path: ['stock'], text: 'is missing; give devsBoard and eeprom' });
  if (board.backlightPower === 'none')
    problems.push({
      path: ['backlightPower'],
      text: 'is "none", which the stock runtime cannot do; use "always-on", remove BL_PWR_EN and adc.SUPPLY, and leave the backlight unconnected',
    });
  else
    for (const name of STOCK_PINS.filter((each) => !board.pins[each]))
      problems.push({
        path: ['pins', name],
        text: 'is missing, and the stock runtime cannot do without it; give it a GPIO, or use a native board',
      });
  if (board.pins.BL_PWM?.activeLow)
    problems.push({
      path: ['pins', 'BL_PWM', 'activeLow'],
      text: "is true, but the stock runtime's PWM rests low, which would be full brightness; remove the inverter",
    });
  for (const rail of ['LCD_VCC', 'BL_PWR'] as const)
    if (board.adc[rail])
      problems.push({
        path: ['adc', rail],
        text: 'is given, but the stock runtime is too slow to time a rail; remove it',
      });
  if (board.rp2040) problems.push({ path: ['rp2040'], text: 'has no use on the stock runtime; remove it' });
  return problems;
}

/** What is wrong with a board whatever the panel. */
export function boardProblems(board: BoardSpec): Problem[] {
  const uses = pinUses(board);
  return [
    ...pinSetProblems(board),
    ...(board.runtime === 'native' ? ddcProblems(board) : []),
    ...displayPortProblems(board),
    ...backlightPowerProblems(board),
    ...sharedPins(uses),
    ...unablePins(board, uses),
    ...(board.runtime === 'native' ? nativeProblems(board, uses) : stockProblems(board)),
    ...Object.entries(board.rails).flatMap(([rail, times]) =>
      Object.entries(times).flatMap(([field, spread]) =>
        outOfOrder(['rails', rail, field], spread as Spread, ['min', 'typ', 'max']),
      ),
    ),
  ];
}
