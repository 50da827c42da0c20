// What a board leaves to chance for want of a pin. The tool warns of each, and the checker passes none.

import type { Interval } from './timings.js';
import type { BacklightPower, BoardSpec, Panel } from './types.js';

export interface Gap {
  /** What the board lacks, as in "no HPD". */
  lack: string;
  /** What the firmware does instead, and what can then go wrong. */
  effect: string;
  /** The intervals, and the checker's rules, that the controller then cannot keep. A signal stands for all that need it. */
  limits: (Interval | (string & {}))[];
}

export function backlightPowerOf({ backlightPower, pins }: BoardSpec): BacklightPower {
  return backlightPower ?? (pins.BL_PWR_EN ? 'switched' : 'always-on');
}

/** Whether the board can set this panel's brightness. */
export const canDim = (board: BoardSpec, panel?: Panel): boolean =>
  board.pins.BL_PWM !== undefined && panel?.pwmInput !== false;

/** Whether the board has any way to darken the backlight of a powered panel. */
export const canDarken = (board: BoardSpec, panel?: Panel): boolean =>
  Boolean(board.pins.BL_ENABLE ?? board.pins.BL_PWR_EN) || canDim(board, panel);

/** A DisplayPort source sends no video until it has its hot-plug. */
export const gatesVideo = ({ pins }: BoardSpec): boolean => Boolean(pins.VIDEO_EN ?? pins.DP_HPD);

export type TiedSignal = 'VIDEO_EN' | 'BL_ENABLE' | 'BL_PWM';

/** The signals that follow LCD_VCC, because the board has no pin for them. */
export function tiedSignals(board: BoardSpec): TiedSignal[] {
  const backlight: TiedSignal[] = backlightPowerOf(board) === 'none' ? [] : ['BL_ENABLE', 'BL_PWM'];
  return [
    ...(gatesVideo(board) ? [] : ['VIDEO_EN' as const]),
    ...backlight.filter((name) => !board.pins[name]),
  ];
}

type MaybeGap = [applies: unknown, lack: string, effect: string, ...limits: Gap['limits']];

function linkGaps(board: BoardSpec, panel?: Panel): MaybeGap[] {
  const { pins, adc } = board;
  return [
    [
      !pins.HPD && panel?.link !== 'lvds',
      'no HPD',
      `an eDP panel gets all of T3 to start; one that is dead${pins.PANEL_PRESENT ? '' : ' or unplugged'} goes unnoticed and stays powered`,
      'hpdToLink',
      'hpdToEnable',
      'hpd-stable',
      'unplug-reaction',
    ],
    [
      !pins.PANEL_PRESENT && panel?.link === 'lvds',
      'no PANEL_PRESENT',
      'an unplugged LVDS cable goes unnoticed and stays powered',
      'unplug-reaction',
    ],
    [
      !gatesVideo(board),
      'no VIDEO_EN',
      "video starts and ends with the panel's power, and outlasts it by a moment; run the bridge from LCD_VCC, or it feeds an unpowered panel",
      'hpdToLink',
      'hpd-stable',
      'vccToVideo',
      'videoEndToVccOff',
      'unpowered-signal',
      'collapse-reaction',
    ],
    [
      !pins.VIDEO && !pins.SOURCE_ACTIVE && !pins.AUX_RX,
      pins.DP_HPD ? 'no AUX_RX' : 'neither VIDEO nor SOURCE_ACTIVE',
      pins.DP_HPD
        ? `the board goes by timing alone: it lights ${board.videoDelayMaxMs} ms after hot-plug, picture or not, and the panel stays powered and lit while the computer sleeps, restarts or is unplugged`
        : 'the backlight stays on when the source stops',
      'video-loss-reaction',
      'enable-needs-video',
      'link-end-reaction',
    ],
    [
      pins.VIDEO && !pins.SOURCE_ACTIVE,
      'no SOURCE_ACTIVE',
      'a bridge that goes on sending after its source has stopped keeps the panel lit',
    ],
    [!adc.LCD_VCC, 'no adc.LCD_VCC', 'a slow, shorted or stuck LCD_VCC goes unnoticed', 'collapse-reaction'],
    [
      !pins.SOURCE_HPD && !pins.DP_HPD,
      'no SOURCE_HPD',
      'the source is not told of a new EDID; plug it in again after a change',
    ],
    [
      !pins.DDC_SDA && !pins.DP_HPD,
      'no DDC',
      'the board serves no EDID and no DDC/CI, so the source must learn the mode elsewhere',
    ],
  ];
}

function backlightGaps(board: BoardSpec, panel?: Panel): MaybeGap[] {
  const { pins, adc } = board;
  const power = backlightPowerOf(board);
  if (power === 'none') return [[true, 'no backlight', "the panel's backlight pins must stay unconnected"]];
  const range = panel ? `${panel.blPwr.minV}-${panel.blPwr.maxV} V` : "the panel's range";
  const gate = canDim(board, panel) ? 'PWM' : 'BL_PWR';
  return [
    [
      power === 'always-on',
      'no switch for BL_PWR',
      `the supply reaches the panel at all times, even outside ${range}, and at its own speed`,
      'blRise',
      'blFall',
      'blToPwm',
      'pwmEndToBlOff',
      'supply-guard',
    ],
    [
      !adc.SUPPLY,
      'no adc.SUPPLY',
      `the backlight is lit on any supply or none; check with a meter that yours is within ${range}` +
        (adc.BL_PWR ? ' (adc.BL_PWR is of no use without it)' : ''),
      'supply-guard',
      'enable-needs-power',
      'blToPwm',
      'collapse-reaction',
    ],
    [
      power === 'switched' && adc.SUPPLY && !adc.BL_PWR,
      'no adc.BL_PWR',
      'a slow, shorted or stuck BL_PWR goes unnoticed',
      'collapse-reaction',
    ],
    [
      !pins.BL_ENABLE,
      'no BL_ENABLE',
      "tie the panel's to LCD_VCC; " +
        (canDarken(board, panel)
          ? `${gate} alone then starts and ends the light, out of the datasheet's order and later after a fault`
          : 'the backlight is then lit whenever the panel has power, picture or not'),
      'BL_ENABLE',
    ],
    [
      !pins.BL_PWM && panel?.pwmInput !== false,
      'no BL_PWM',
      "tie the panel's to LCD_VCC; it is then at full brightness, and high out of the datasheet's order",
      'BL_PWM',
    ],
  ];
}

/** Without a panel: for any panel that has HPD and PWM. */
export function gapsOf(board: BoardSpec, panel?: Panel): Gap[] {
  return [...linkGaps(board, panel), ...backlightGaps(board, panel)]
    .filter(([applies]) => applies)
    .map(([, lack, effect, ...limits]) => ({ lack, effect, limits }));
}
