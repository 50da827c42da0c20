import { Board } from '../board/board';
import { Limit } from '../board/protocol';
import { PanelTable } from '../board/tables';
import { Settings } from '../state/settings';

const FADE_US = 250000;
// Just inside the limit, so that the timer's rounding cannot take a period outside.
const DUTY_GUARD = 2;
// CIE 1976 lightness: a cube above L* = 8, and a straight line below.
const LINEAR_TO = 8;
const LINEAR_SLOPE = 903.3;

/** Brightness is L*, from the panel's minimum duty at 0 to its maximum at 100. */
function dutyAt(panel: PanelTable, brightness: number): number {
  const root = (brightness + 16) / 116;
  const luminance = brightness > LINEAR_TO ? root * root * root : brightness / LINEAR_SLOPE;
  return (panel.minDuty + (panel.maxDuty - panel.minDuty) * luminance + 0.5) | 0;
}

export function dutyOf(settings: Settings): number {
  return settings.duty || dutyAt(settings.panel, settings.brightness);
}

/** The brightness that was set, or the one nearest to a duty that was set directly. */
export function brightnessOf(settings: Settings): number {
  if (!settings.duty) return settings.brightness;
  const { minDuty, maxDuty } = settings.panel;
  if (minDuty === maxDuty) return 100;
  const luminance = Math.max(settings.duty - minDuty, 0) / (maxDuty - minDuty);
  const linear = luminance * LINEAR_SLOPE;
  return Math.round(linear > LINEAR_TO ? 116 * Math.pow(luminance, 1 / 3) - 16 : linear);
}

/** Turns settings into PWM. The board plays a fade by itself, a whole period at a time. */
export class Backlight {
  private fadeFrom = 0;
  private fadeTo = 0;
  private fadeStartMs = 0;

  constructor(private board: Board) {}

  apply(settings: Settings, fade: boolean, nowMs: number): void {
    const panel = settings.panel;
    // A step outlasts the longest period, so a step at 100 % reads as a steady high, not a slow period.
    const stepUs = Math.max(FADE_US / Limit.FadePoints, Math.ceil(1250000 / panel.minHz));
    const points = fade ? Math.max(Math.idiv(FADE_US, stepUs), 1) : 1;
    const progress = Math.min(((nowMs - this.fadeStartMs) * 1000) / FADE_US, 1);
    const to = brightnessOf(settings);
    const from = fade ? this.fadeFrom + (this.fadeTo - this.fadeFrom) * progress : to;
    this.fadeFrom = from;
    this.fadeTo = to;
    this.fadeStartMs = nowMs;

    const low = settings.hasLowDuty();
    const floor = (low ? panel.lowDuty : panel.minDuty) + DUTY_GUARD;
    // A gap too thin for the timer becomes a steady high, where the panel allows one.
    const ceiling = panel.dutyCeiling || Limit.FullDuty - DUTY_GUARD;
    const top = panel.dutyCeiling || Limit.FullDuty;
    const stride = (to - from) / points;
    const duties: number[] = [];
    if (fade) this.board.pause();
    for (let point = 1; point <= points; point++) {
      const duty = Math.max(point < points ? dutyAt(panel, from + stride * point) : dutyOf(settings), floor);
      duties.push(duty >= ceiling ? top : duty);
    }

    const maxHz = (low ? panel.lowDutyBelowHz : panel.maxHz) * (1 - (panel.topHzGuard ?? panel.hzGuard));
    const hz = Math.min(Math.max(settings.hz, panel.minHz * (1 + panel.hzGuard)), maxHz);
    this.board.pwm(Math.round(1e9 / hz), stepUs, duties);
  }
}
