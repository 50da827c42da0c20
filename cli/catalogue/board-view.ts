import { panelTable } from '../../lib/build/panel-table.js';
import {
  boardCautions,
  panelCautions,
  plainBoardCautions,
  wiring,
  type BoardSpec,
  type Panel,
  type Spread,
} from '../../lib/catalogue/index.js';
import { numberRanges } from '../../lib/catalogue/pins.js';
import { columns } from '../columns.js';
import { heading, note, paragraphs, table, warning } from './layout.js';

const RUNTIMES = { native: 'native image', stock: 'stock DeviceScript' };

const PULLS = { up: '4.7k to 3V3', down: '4.7k to ground' };

function edidStore({ stock, pins }: BoardSpec): string {
  if (pins.DP_HPD) return "the panel's own";
  return stock ? `EEPROM, ${stock.eeprom.bytes} bytes` : 'emulated';
}

function sourceFacts({ pins, videoDelayMaxMs }: BoardSpec): string[][] {
  const since = pins.DP_HPD ? (pins.AUX_RX ? "link training's end" : 'hot-plug') : 'VIDEO_EN';
  const source = pins.DP_HPD
    ? 'DisplayPort, straight to the panel'
    : 'HDMI or DVI, through a bridge. For DisplayPort take pico-dp: 5 V would harm its hot-plug pin';
  return [
    ['Source', source],
    ['Video', `must be valid within ${videoDelayMaxMs} ms of ${since}; it never passes the controller`],
  ];
}

export function warnings(board: BoardSpec, panel?: Panel, cautionsOf = boardCautions): string[] {
  if (!panel) return cautionsOf(board);
  const noPinout = panel.connector
    ? []
    : [`${panel.id} has no "connector", so its pin numbers are not shown`];
  const { minHz, noDimming } = panelTable(panel, board);
  const narrowed =
    !noDimming && minHz > panel.pwm.minHz ? [`on this board the PWM goes no lower than ${minHz} Hz`] : [];
  return [...panel.warnings, ...panelCautions(panel), ...noPinout, ...narrowed, ...cautionsOf(board, panel)];
}

export function boardJson(board: BoardSpec, panel?: Panel): object {
  return { ...board, panel: panel?.id, ...wiring(board, panel), warnings: warnings(board, panel) };
}

export function boardList(boards: BoardSpec[]): string {
  const rows = boards.map((board) => [
    board.id,
    board.chip,
    RUNTIMES[board.runtime],
    edidStore(board),
    `${board.reactionMs} ms`,
    Object.keys(board.adc).join(', ') || 'nothing',
  ]);
  return paragraphs(table(['Board', 'Chip', 'Runtime', 'EDID', 'Reaction', 'Measures'], rows), [
    'For an ESP32, take esp32c3: the stock boards react more slowly, and sense less.',
    '`panelctl boards show BOARD --panel PANEL` gives the wiring.',
  ]);
}

const pinList = (pins: number[], connector?: string): string =>
  (connector ? `${connector}: ` : '') + numberRanges(pins);

export function wiringTables(board: BoardSpec, panel?: Panel): { head: string[]; rows: string[][] }[] {
  const { wires, otherPins, receptacle } = wiring(board, panel);
  const rows = wires.map(({ gpio, signal, activeLow, pull, through, to, connectorPins, connector }) => [
    `GPIO${gpio}`,
    signal + (activeLow ? ' (active low)' : ''),
    pull ? PULLS[pull] : '',
    through,
    to,
    pinList(connectorPins, connector),
  ]);
  const others = otherPins.map(({ connectorPins, connector, to, signals }) => [
    pinList(connectorPins, connector),
    to,
    [...new Set(signals.map((signal) => signal.replace(/_[PN]$/, '')))].join(' '),
  ]);
  const kinds = Object.keys(receptacle[0]?.pins ?? {});
  const reachesPanel = receptacle.some(({ connectorPins }) => connectorPins.length > 0);
  const socket = {
    head: [...kinds.map((kind) => `${kind} receptacle`), 'Signal', 'To', reachesPanel ? 'Connector pin' : ''],
    rows: receptacle.map(({ pins, signal, to, connectorPins, connector }) => [
      ...kinds.map((kind) => numberRanges(pins[kind])),
      signal,
      to,
      pinList(connectorPins, connector),
    ]),
  };
  return [
    { head: ['Pin', 'Signal', 'Pull', 'Through', 'To', panel?.connector ? 'Connector pin' : ''], rows },
    ...(others.length > 0 ? [{ head: ['Other connector pins', 'To', 'Signals'], rows: others }] : []),
    ...(receptacle.length > 0 ? [socket] : []),
  ];
}

function railLines({ rails, pins }: BoardSpec): string[] {
  const spread = ({ min, typ, max }: Spread): string => `${typ} (${min}-${max})`;
  const switched = Object.entries(rails).filter(([rail]) => rail === 'LCD_VCC' || pins.BL_PWR_EN);
  const rows = switched.map(([rail, { onDelayMs, riseMs, offDelayMs, fallMs }]) => [
    rail,
    ...[onDelayMs, riseMs, offDelayMs, fallMs].map(spread),
  ]);
  return table(['Rail, ms', 'On delay', 'Rise', 'Off delay', 'Fall'], rows);
}

export function boardDetails(board: BoardSpec, panel?: Panel): string {
  const facts = [
    ...(panel ? [['Panel', `${panel.id}, on a supply of ${panel.blPwr.minV}-${panel.blPwr.maxV} V`]] : []),
    ['Runtime', `${RUNTIMES[board.runtime]} on ${board.chip}`],
    ['EDID', edidStore(board)],
    ['Logic high', `${board.logicHighV} V`],
    ['Reaction', `backlight off within ${board.reactionMs} ms; edges at most ${board.latenessMs} ms late`],
    ...sourceFacts(board),
  ];
  return paragraphs(
    [heading(`${board.id}: ${board.name}`), ...columns(facts)],
    ...wiringTables(board, panel).map(({ head, rows }) => table(head, rows)),
    railLines(board),
    [...warnings(board, panel, plainBoardCautions).map(warning), ...board.notes.map(note)],
  );
}
