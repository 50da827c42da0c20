import type { BoardSpec, Keeper } from '../catalogue/types.js';
import { type Moment, toNs } from './edges.js';
import type { Line, State } from './state.js';

/** For a capture, which names no board. */
const USUAL_VIDEO_DELAY_MS = 400;
const UNPLUG_NS = toNs(2);
/** What a source is owed from an unplug to the end of its video, where T10 leaves room for that. */
const STOP_NS = toNs(300);
/** With this much of T10 gone since the last video, there is no more room. */
const DUE_SHARE = 0.8;
/** A source that says so within two frames of its video's end has given a sign. */
const LEAD_NS = toNs(35);
/** A power-down that has begun cannot be called back for a link that comes up at its very end. */
const TOO_LATE_NS = toNs(5);

/**
 * Who broke a limit on video, where a DisplayPort source drives the panel and the controller can only listen.
 */
export class DisplayPortBlame {
  private cutPower: Keeper = 'source';

  constructor(
    private readonly state: State,
    private readonly board?: BoardSpec,
  ) {}

  whoEnded(now: Moment): Keeper {
    if (this.state.lines.PANEL_PRESENT.low) return 'panel';
    return this.unpluggedNs(now) > UNPLUG_NS ? 'controller' : 'source';
  }

  /** The board file says how late video may be. */
  whoLitEarly(now: Moment): Keeper {
    const { state } = this;
    const { high, rose, fell } = this.link;
    const owedNs =
      toNs(this.board?.videoDelayMaxMs ?? USUAL_VIDEO_DELAY_MS) +
      Math.max(state.ledger.minNs('videoToEnable'), 0);
    const isUp = high || (fell !== undefined && now.ns - fell.ns <= state.reactionNs);
    return isUp && rose && now.ns - rose.ns >= owedNs ? 'source' : 'controller';
  }

  /** The panel has been powered for too long since `videoEnd`. */
  whoKeptPower(videoEnd: Moment, now: Moment): Keeper {
    const { lines, ledger } = this.state;
    if (lines.DP_HPD.low && (lines.DP_HPD.fell?.ns ?? Infinity) <= videoEnd.ns) return 'controller';
    const { low, fell } = this.link;
    const signNs = low && fell ? fell.ns : now.ns;
    const wasLate = signNs - videoEnd.ns > LEAD_NS;
    return wasLate && now.ns - signNs <= ledger.maxNs('videoEndToVccOff') ? 'source' : 'controller';
  }

  /** For video at a panel without power. It is settled as LCD_VCC falls. */
  whoCutPower(): Keeper {
    return this.cutPower;
  }

  vccFell(now: Moment): void {
    const { lines, ledger, emergency } = this.state;
    const { high, rose } = this.link;
    const isDeaf = this.board !== undefined && !this.board.pins.AUX_RX;
    const knewOfVideo = isDeaf || (high && now.ns - (rose?.ns ?? 0) > TOO_LATE_NS);
    const longestNs = ledger.maxNs('videoEndToVccOff');
    const { low, fell } = lines.VIDEO;
    const wasDue = low && fell !== undefined && now.ns - fell.ns >= DUE_SHARE * longestNs;
    const gaveTime = wasDue || this.unpluggedNs(now) >= Math.min(STOP_NS, longestNs / 2);
    this.cutPower = knewOfVideo && !gaveTime && !emergency && !lines.HPD.low ? 'controller' : 'source';
  }

  /** High while all that the board can sense says that the link is up. Only a simulation has the first. */
  private get link(): Line {
    const { SOURCE_ACTIVE, AUX } = this.state.lines;
    return SOURCE_ACTIVE.rose ? SOURCE_ACTIVE : AUX;
  }

  private unpluggedNs(now: Moment): number {
    const { high, fell } = this.state.lines.DP_HPD;
    return high ? 0 : now.ns - (fell?.ns ?? -Infinity);
  }
}
