import type { PinDeclaration } from '../../firmware/board/signal-table.js';
import { connectorsOf, isBareLight } from './connectors.js';
import { declarationOf, isDdcOnStrap, pinUses, type PinUse } from './pins.js';
import { type ReceptaclePin, receptaclePins } from './receptacle.js';
import type { BoardSpec, Panel } from './types.js';
import { backlightPowerOf } from './unprotected.js';

/** One GPIO, and where it leads. */
export interface Wire {
  signal: string;
  gpio: number;
  activeLow: boolean;
  /** The resistor that an output needs at the controller's pin, to keep it safe until the program runs. */
  pull?: 'up' | 'down';
  through: string;
  to: string;
  /** Pins of the panel's connector; empty if the wire ends elsewhere, or the pin-out is not known. */
  connectorPins: number[];
  /** Which connector, if the panel has several. */
  connector?: string;
}

/** Pins of the panel's connector that no GPIO reaches. */
export interface OtherPins {
  signals: string[];
  to: string;
  connectorPins: number[];
  connector?: string;
}

type Place = Pick<Wire, 'connectorPins' | 'connector'>;

/** The pins of `signal`, on the connector that has `beside`. */
function placeOf(panel: Panel | undefined, signal: string, beside = signal): Place {
  const { name, pins = [] } = (panel && connectorsOf(panel).find((each) => each.pins.includes(beside))) ?? {};
  const connectorPins = pins.flatMap((pin, index) => (pin === signal ? [index + 1] : []));
  return { connectorPins, ...(panel?.connectors && { connector: name }) };
}

export const pinsOf = (panel: Panel | undefined, signal: string): number[] =>
  placeOf(panel, signal).connectorPins;

/** One of the shield grounds, which carry no supply current: the one nearest to LCD_VCC. */
function cableDetectPlace(panel: Panel | undefined): Place {
  const [vcc = 0] = pinsOf(panel, 'LCD_VCC');
  const grounds = placeOf(panel, 'GND', 'LCD_VCC');
  const nearest = grounds.connectorPins.sort((a, b) => Math.abs(a - vcc) - Math.abs(b - vcc));
  return { ...grounds, connectorPins: nearest.slice(0, 1) };
}

function routeOf(use: PinUse, board: BoardSpec): PinDeclaration['wire'] {
  if (use.group === 'pins') {
    const { wire } = declarationOf(use.name);
    return use.role === 'bus' && isDdcOnStrap(board)
      ? { ...wire, through: `${wire.through}, enabled by SOURCE_HPD` }
      : wire;
  }
  const through = `divider ${board.adc[use.name]?.divider}:1`;
  return use.name === 'SUPPLY' ? { through, to: 'the input supply' } : { through, panelSignal: use.name };
}

function pullOf({ group, name, role, activeLow }: PinUse): Wire['pull'] {
  const restsActive = group === 'pins' && declarationOf(name).pull === 'active';
  if (role !== 'critical' && !restsActive) return undefined;
  return activeLow === restsActive ? 'down' : 'up';
}

function wireOf(use: PinUse, board: BoardSpec, panel: Panel | undefined): Wire {
  const route = routeOf(use, board);
  const signal = use.group === 'adc' ? `${use.name} ADC` : use.name;
  const wire = {
    signal,
    gpio: use.gpio,
    activeLow: use.activeLow,
    pull: pullOf(use),
    through: route.through ?? '',
    connectorPins: [],
  };
  if ('to' in route)
    return { ...wire, to: route.to + (use.role === 'bus' && board.stock ? ', and the EEPROM' : '') };
  if (
    (use.name === 'HPD' && panel?.link === 'lvds') ||
    (use.name === 'BL_PWM' && panel?.pwmInput === false) ||
    (use.name === 'SELF_TEST' && panel?.selfTest === false)
  )
    return { ...wire, to: `nothing: the panel has no ${use.name}` };
  if (use.name === 'PANEL_PRESENT')
    return { ...wire, to: 'panel GND, kept off the ground plane', ...cableDetectPlace(panel) };
  return { ...wire, to: `panel ${route.panelSignal}`, ...placeOf(panel, route.panelSignal) };
}

function destinationOf(signal: string, board: BoardSpec): string {
  if (/^BL_(PWR|ENABLE|PWM)$/.test(signal)) {
    if (backlightPowerOf(board) === 'none') return 'nothing';
    return signal === 'BL_PWR' ? 'the supply, through a fuse' : 'LCD_VCC, through 1k';
  }
  if (board.pins.DP_HPD && /_[PN]$/.test(signal)) return 'the receptacle, as pairs';
  if (signal === 'HPD') return board.pins.DP_HPD ? 'nothing' : 'the bridge, if it wants it';
  if (signal.endsWith('GND')) return 'ground';
  if (/_[PN]$/.test(signal)) return 'the bridge, as pairs';
  // The panel's own EEPROM would answer at the same address as ours.
  return /^(NC|SELF_TEST|EDID_\w+)$/.test(signal) ? 'nothing' : 'as the datasheet says';
}

export interface Wiring {
  wires: Wire[];
  otherPins: OtherPins[];
  receptacle: (ReceptaclePin & Place)[];
}

/** From each controller pin to the panel's connector. Every pin of the connector is accounted for. */
export function wiring(board: BoardSpec, panel?: Panel): Wiring {
  const wires = pinUses(board).map((use) => wireOf(use, board, panel));
  const others = new Map<string, OtherPins>();
  for (const each of panel ? connectorsOf(panel) : []) {
    const connector = panel?.connectors && each.name;
    const taken = wires.flatMap((wire) =>
      wire.connector === connector && !wire.signal.endsWith(' ADC') ? wire.connectorPins : [],
    );
    each.pins.forEach((signal, index) => {
      if (taken.includes(index + 1)) return;
      const isLight = isBareLight(each) && /LED|ANODE|CATHODE|FB|VCD|CCFL|LAMP/i.test(signal);
      const to = isLight ? "the backlight driver's output" : destinationOf(signal, board);
      const key = `${connector} ${to}`;
      const group = others.get(key) ?? {
        signals: [],
        to,
        connectorPins: [],
        ...(connector && { connector }),
      };
      if (!group.signals.includes(signal)) group.signals.push(signal);
      group.connectorPins.push(index + 1);
      others.set(key, group);
    });
  }
  const receptacle = receptaclePins(board, panel).map((pin) => ({
    ...pin,
    ...(pin.panelSignal ? placeOf(panel, pin.panelSignal) : { connectorPins: [] }),
  }));
  return { wires, otherPins: [...others.values()], receptacle };
}
