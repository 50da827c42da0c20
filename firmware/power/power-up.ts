// The way up, to be read against the datasheet's figure. "T8/T3" is eDP's name of a limit, then LVDS's.
//
// The board plays these lists by itself, so no delay depends on how busy the program is. Each delay counts
// from the real edge before it.

import { Level, Signal } from '../board/protocol';
import { Margin, Time } from '../board/tables';
import { Code, Mode } from '../state/codes';
import { reaction } from './guards';
import { HPD_UNPLUG_US } from './hpd';
import { TimedList } from './lists';
import { Plan, withMargin } from './plan';
import { DIPS_US } from './rail';

// How long a loss must last to count.
const VIDEO_LOST_US = 20;
const SUPPLY_OUT_US = 1000;
// A plug that is being pushed home bounces.
export const PLUG_SETTLE_US = 100000;
// A board that cannot see its source allows it this long to answer a hot-plug.
const MODE_SET_US = 300000;
// Only a panel without a deadline waits this long for a slow source.
const VIDEO_PATIENCE_US = 5000000;

/** Nothing is switched on until the rails have drained, and supply, cable and source are all there. */
function awaitWorld(plan: Plan): void {
  const { steps, mode, watchesCable } = plan;
  const needsSource = mode === Mode.On && plan.has(Signal.SourceActive);
  const needsSupply = mode !== Mode.Aux && plan.has(Signal.SupplyOk);
  const cableLevel = watchesCable ? Level.High : Level.Any;

  plan.bl.requireOff();
  // T12/T7: the panel's controller resets only once its rail has drained.
  plan.vcc.requireOff(plan.us(Time.OffTime) + Margin.RailUs);
  if (needsSupply) steps.until(Signal.SupplyOk, Level.High).heldFor(PLUG_SETTLE_US);
  steps.until(Signal.PanelPresent, cableLevel).heldFor(PLUG_SETTLE_US);
  if (needsSource) steps.until(Signal.SourceActive, Level.High).heldFor(Margin.RailUs);
  else if (mode === Mode.On && plan.has(Signal.SourceHpd))
    steps.until(Signal.SourceHpd, Level.High).heldFor(MODE_SET_US);
  // Either may have moved while the list waited for another.
  if (needsSupply) steps.check(Signal.SupplyOk, Level.High).heldFor(PLUG_SETTLE_US).orPlay(TimedList.Up);
  steps.check(Signal.PanelPresent, cableLevel).heldFor(PLUG_SETTLE_US).orPlay(TimedList.Up);

  // Even a short break can restart an eDP panel, and only HPD would tell.
  const unplugUs = plan.panel.blindHpdUs ? VIDEO_LOST_US : HPD_UNPLUG_US;
  if (watchesCable) steps.guard(Signal.PanelPresent).lostFor(unplugUs).orReport(Code.Unplugged);
  if (needsSupply) steps.guard(Signal.SupplyOk).lostFor(SUPPLY_OUT_US).orReport(Code.SupplyRange);
  if (needsSource) steps.guard(Signal.SourceActive).lostFor(VIDEO_LOST_US).orReport(Code.VideoLost);
}

/** eDP only. */
function awaitHpd(plan: Plan): void {
  const { steps, panel } = plan;
  // T3. HPD may pulse while the panel's controller starts, so it must stay high to count.
  const stableUs = withMargin(panel.hpdStableUs);
  const latestUs = panel.maxUs[Time.HpdWait] + stableUs + 2 * Margin.RailUs;
  steps
    .until(Signal.Hpd, Level.High)
    .heldFor(stableUs)
    .within(latestUs)
    .orReport(Code.NoHpd)
    .orPlay(TimedList.Fault);
  steps.guard(Signal.Hpd).lostFor(HPD_UNPLUG_US).orReport(Code.Unplugged);
  // T4.
  steps.until(Signal.Hpd, Level.High).heldFor(plan.us(Time.ToVideoEnable));
}

/** Only while no signal goes into the panel. */
function refuseEarlyVideo({ steps, panel, mode }: Plan): void {
  if (panel.refusesEarlyVideo && mode === Mode.On)
    steps.check(Signal.Video, Level.Low).orReport(Code.VideoEarly).orPlay(TimedList.Drop);
}

/** `spentUs` is how much of LVDS T2 may have gone. */
function startVideo(plan: Plan, spentUs: number): void {
  const { steps, panel } = plan;
  refuseEarlyVideo(plan);
  steps.set(Signal.VideoEn, Level.High);
  if (plan.video !== Signal.Video) return;
  if (!panel.refusesEarlyVideo) steps.check(Signal.Video, Level.Low).orPlay(TimedList.EarlyVideo);
  // LVDS T2: the rail goes off before a late source can break it.
  // A source that keeps the board file's word is never cut short.
  const leftUs = panel.videoDeadlineUs > 0 ? panel.videoDeadlineUs - spentUs : VIDEO_PATIENCE_US;
  const latestUs = Math.max(leftUs, plan.build.videoDelayUs + Margin.DelayUs);
  steps.until(Signal.Video, Level.High).within(latestUs).orReport(Code.NoVideo).orPlay(TimedList.NoVideo);
}

export function loadUp(plan: Plan): void {
  const { steps, panel, mode } = plan;
  const hasHpd = panel.hpdStableUs > 0 && !panel.blindHpdUs;
  const linkDelayUs = plan.us(Time.ToVideoEnable);
  steps.begin(TimedList.Up);
  steps.guard(Signal.Alive);
  awaitWorld(plan);

  steps.note(Code.PowerUp);
  refuseEarlyVideo(plan);
  // T1/T1.
  plan.vcc.raise(panel);
  if (hasHpd) awaitHpd(plan);
  // LVDS T2's minimum. A dip starts it anew, and gets only what T2's maximum has left over.
  const spareUs = Margin.RailUs + plan.spareUs(Time.ToVideoEnable);
  const dipsUs = panel.videoDeadlineUs > 0 ? Math.min(spareUs, DIPS_US) : DIPS_US;
  // A board that cannot see HPD waits out T3, and then T4.
  const blindUs = panel.blindHpdUs ? withMargin(panel.blindHpdUs) : 0;
  plan.vcc.settle(hasHpd ? Margin.RailUs : Margin.RailUs + blindUs + linkDelayUs, dipsUs);

  if (mode === Mode.Aux) {
    steps.note(Code.AuxReady);
  } else {
    if (plan.source) plan.source.start(plan);
    if (mode === Mode.SelfTest) steps.set(Signal.SelfTest, Level.High);
    else if (!plan.source) startVideo(plan, linkDelayUs + dipsUs - Margin.RailUs);
    steps.goto(TimedList.Light);
  }
  steps.end();
}

/** What a loss of `signal` plays now. A panel that may not wait in Dark gets what would end that wait. */
function lossList({ steps, panel }: Plan, signal: Signal): TimedList {
  // While the bridge goes on sending, Dark would leave the panel with video and no backlight.
  const mayWait = panel.videoHoldUs > 0 && (signal === Signal.Video || panel.noBacklightOff === '');
  return reaction(signal, mayWait ? steps.list : TimedList.Dark);
}

function guardVideo(plan: Plan): void {
  const { steps, video } = plan;
  if (plan.mode !== Mode.On) return;
  if (plan.has(Signal.SourceActive)) {
    const idleList = lossList(plan, Signal.SourceActive);
    steps.guard(Signal.SourceActive).lostFor(VIDEO_LOST_US).orReport(Code.VideoLost).orPlay(idleList);
  }
  steps.guard(video).lostFor(VIDEO_LOST_US).orReport(Code.VideoLost).orPlay(lossList(plan, Signal.Video));
}

export function loadEarlyVideo(plan: Plan): void {
  const { steps, panel } = plan;
  // T14 and T15 may run inside eDP's T8.
  const insideUs = panel.backlightInsideVideo ? 0 : panel.minUs[Time.BlToPwm] + panel.minUs[Time.PwmToEnable];
  const pictureUs = Math.max(plan.us(Time.VideoToEnable) - insideUs, 0);
  steps.begin(TimedList.EarlyVideo);
  guardVideo(plan);
  // T8/T3, from the latest moment at which the video can reach the panel.
  steps.until(Signal.VideoEn, Level.High).heldFor(plan.build.videoDelayUs + pictureUs);
  steps.goto(TimedList.Light);
  steps.end();
}

/** Until the picture is there, and the panel has had the time that it wants from LCD_VCC and from HPD. */
function awaitPicture(plan: Plan, picture: Signal, pictureUs: number): void {
  const { steps, panel } = plan;
  if (panel.powerToEnableUs) plan.vcc.hold(withMargin(panel.powerToEnableUs));
  // Not from HPD itself, as each interrupt request would start the time anew.
  const link = plan.mode === Mode.On ? Signal.VideoEn : Signal.SelfTest;
  if (panel.linkToEnableUs) steps.until(link, Level.High).heldFor(withMargin(panel.linkToEnableUs));
  steps.until(picture, Level.High).heldFor(pictureUs);
}

export function loadLight(plan: Plan): void {
  const { steps, panel } = plan;
  let picture = Signal.SelfTest;
  let pictureUs = plan.us(Time.VideoToEnable);
  if (plan.mode === Mode.On) {
    picture = plan.video === Signal.Video ? Signal.Video : Signal.VideoEn;
    if (picture === Signal.VideoEn || plan.source) pictureUs += plan.build.videoDelayUs;
  }

  steps.begin(TimedList.Light);
  guardVideo(plan);
  steps.check(Signal.Backlight, Level.High).orReport(Code.BacklightOff);
  steps.until(Signal.Backlight, Level.High);
  steps.guard(Signal.Backlight);
  // LVDS T3: on some panels nothing of the backlight may start before the picture.
  if (panel.backlightInsideVideo) awaitPicture(plan, picture, pictureUs);
  // The supply's guard is a little patient. Switching on must not be.
  if (plan.has(Signal.SupplyOk)) steps.until(Signal.SupplyOk, Level.High).heldFor(SUPPLY_OUT_US);
  // T13/T12.
  plan.bl.raise(panel);
  // T14/T8: the LED driver needs its supply before its inputs.
  // The board's own record places 90 % only between two samples, so there is a second margin if a maximum leaves room.
  const blurUs = plan.build.bl.measured ? Math.min(Margin.DelayUs, plan.spareUs(Time.BlToPwm)) : 0;
  plan.bl.settle(plan.us(Time.BlToPwm) + blurUs, DIPS_US);
  steps.set(Signal.Pwm, Level.High);
  // T15/T9: enabled with no PWM to go by, the driver may flash at full current.
  steps.until(Signal.Pwm, Level.High).heldFor(plan.us(Time.PwmToEnable));
  // T8/T3: until the picture is there, the backlight would show garbage. With a maximum on T15/T9, it cannot wait.
  if (!panel.backlightInsideVideo) awaitPicture(plan, picture, pictureUs);
  else
    steps
      .check(picture, Level.High)
      .heldFor(pictureUs)
      .orReport(Code.VideoLost)
      .orPlay(lossList(plan, Signal.Video));
  steps.set(Signal.BlEnable, Level.High);
  steps.note(Code.Lit);
  steps.end();
}
