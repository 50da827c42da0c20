import type { Keeper } from '../../catalogue/types.js';
import type { Edge } from '../edges.js';
import { Allowance, MID_SEQUENCE, Span } from '../spans.js';
import type { Judge, State } from '../state.js';

/** A low of SOURCE_ACTIVE that is over this soon may be taken for noise. */
const BLIP_NS = 50_000;

/** Video against the backlight's enable. */
export class VideoEnableJudge implements Judge {
  private readonly videoToEnable: Span;
  private readonly disableToVideoEnd: Span;
  private readonly withoutVideo: Allowance;
  private readonly reaction: Allowance;
  /** The latest end of video, if it was the source's doing. */
  private lost?: Edge;

  constructor(private readonly state: State) {
    const { ledger } = state;
    this.videoToEnable = new Span(ledger, 'videoToEnable');
    this.disableToVideoEnd = new Span(ledger, 'disableToVideoEnd');
    this.withoutVideo = new Allowance(ledger, 'enable-needs-video');
    this.reaction = new Allowance(ledger, 'video-loss-reaction');
  }

  edge(edge: Edge): void {
    const { state } = this;
    const { VIDEO, BL_ENABLE } = state.lines;
    if (!VIDEO.known && edge === BL_ENABLE.rose) this.litWithOnlyVideoEn(edge);
    if (!VIDEO.known || !BL_ENABLE.known) return;
    if (edge === state.emergency && this.disableToVideoEnd.from) this.disableToVideoEnd.cancel();
    switch (edge.kind === 'end' ? 'end' : `${edge.signal} ${edge.kind}`) {
      case 'VIDEO first':
      case 'BL_ENABLE first':
        if (!BL_ENABLE.high) break;
        state.ledger.unmeasured('videoToEnable', MID_SEQUENCE);
        if (VIDEO.low) this.litWithoutVideo(edge);
        break;
      case 'SELF_TEST first':
      case 'SELF_TEST rise':
        if (state.inSelfTest) this.withoutVideo.end(edge);
        break;
      case 'SELF_TEST fall':
        if (!BL_ENABLE.high || !state.panel.selfTest || state.emergency) break;
        if (VIDEO.low) this.litWithoutVideo(edge);
        else if (VIDEO.rose) state.ledger.measure('videoToEnable', VIDEO.rose, edge);
        break;
      case 'VIDEO rise':
        this.withoutVideo.end(edge);
        if (this.videoToEnable.reversed) this.videoToEnable.begin(edge);
        if (!this.disableToVideoEnd.reversed) this.disableToVideoEnd.cancel();
        break;
      case 'VIDEO fall':
        this.videoEnded(edge);
        break;
      case 'SOURCE_ACTIVE fall':
        // A foreign board may have no eye on it.
        if (BL_ENABLE.high && !state.inSelfTest && !state.capture && !state.seesOnlyVideo)
          this.expectDark(edge);
        break;
      case 'SOURCE_ACTIVE rise':
        if (VIDEO.high && !(this.lost && this.lost.ns > (BL_ENABLE.rose?.ns ?? 0)))
          this.reaction.forgive(edge, BLIP_NS);
        break;
      case 'BL_ENABLE rise':
        this.lit(edge);
        break;
      case 'BL_ENABLE fall':
        this.videoToEnable.abandon(edge);
        this.withoutVideo.end(edge);
        this.reaction.end(edge);
        if (this.disableToVideoEnd.reversed || (VIDEO.high && !state.emergency))
          this.disableToVideoEnd.begin(edge);
        break;
      case 'end':
        this.videoToEnable.abandon(edge);
        this.disableToVideoEnd.abandon(edge);
        this.withoutVideo.abandon(edge);
        this.reaction.abandon(edge);
        if (BL_ENABLE.high || BL_ENABLE.fell) state.ledger.tested('enable-needs-video');
        break;
    }
  }

  /** Video is never valid before VIDEO_EN, so that alone can show a failure, though never a pass. */
  private litWithOnlyVideoEn(edge: Edge): void {
    const { ledger, lines, inSelfTest } = this.state;
    const { low, rose } = lines.VIDEO_EN;
    if (inSelfTest || this.state.displayPort) return;
    if (low) ledger.measure('videoToEnable', edge, edge, undefined, 'BL_ENABLE did not wait for VIDEO_EN');
    else if (rose && edge.latestNs - rose.earliestNs < ledger.minNs('videoToEnable'))
      ledger.measure('videoToEnable', rose, edge);
  }

  private litWithoutVideo(edge: Edge): void {
    if (!this.state.inSelfTest) this.withoutVideo.begin(edge, 0, 'BL_ENABLE was high with no video');
  }

  private lit(edge: Edge): void {
    const { state, lost } = this;
    const { VIDEO } = state.lines;
    this.disableToVideoEnd.cancel();
    if (state.inSelfTest) return state.ledger.unmeasured('videoToEnable', 'it does not apply in self test');
    const by = state.displayPort?.whoLitEarly(edge);
    if (by === 'source' && VIDEO.low) this.videoToEnable.endEarly(edge, by);
    else if (state.tooRecent(lost, edge) && VIDEO.low) {
      this.disableToVideoEnd.endEarly(lost, 'source');
      this.expectDark(lost);
    } else if (VIDEO.low) {
      this.videoToEnable.endEarly(edge);
      state.ledger.fail('enable-needs-video');
    } else if (VIDEO.rose) state.ledger.measure('videoToEnable', VIDEO.rose, edge, by);
    else state.ledger.unmeasured('videoToEnable', MID_SEQUENCE);
  }

  private videoEnded(edge: Edge): void {
    const { state } = this;
    const by = this.whoEnded(edge);
    this.lost = by === 'source' ? edge : undefined;
    if (state.emergency || state.inSelfTest) return;
    if (state.lines.BL_ENABLE.low) return this.disableToVideoEnd.end(edge, by);
    this.disableToVideoEnd.endEarly(edge, by);
    // On DisplayPort the controller's time runs from the source's sign, which SOURCE_ACTIVE shows.
    if (by !== 'controller' && state.displayPort) return;
    if (by === 'source') this.expectDark(edge);
    else if (edge.earliestNs === edge.latestNs) state.ledger.fail('enable-needs-video');
    else state.ledger.doubt('enable-needs-video', 'video ends before BL_ENABLE falls: see that limit');
  }

  private whoEnded(edge: Edge): Keeper {
    const { VIDEO_EN, SOURCE_ACTIVE, SOURCE_HPD } = this.state.lines;
    if (this.state.displayPort) return this.state.displayPort.whoEnded(edge);
    // A source that is told that its monitor has gone is right to stop.
    if (SOURCE_HPD.low && SOURCE_HPD.fell) return 'controller';
    if (this.state.isVideoUngated) return 'source';
    // A controller may answer the loss within the same instant.
    const mayBeAnswer = !VIDEO_EN.known || VIDEO_EN.fell?.ns === edge.ns;
    return VIDEO_EN.high || (mayBeAnswer && SOURCE_ACTIVE.low) ? 'source' : 'controller';
  }

  private expectDark(since: Edge): void {
    this.reaction.begin(since, this.state.reactionNs, 'after the source stopped, BL_ENABLE stayed high');
  }
}
