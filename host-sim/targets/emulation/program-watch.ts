import { Signal, StartReason } from '../../../firmware/board/protocol.js';
import type { Wiring } from '../../models/target.js';

/** Follows the program in the C layer's own variables. `variable` gives the RAM of one. */
export class ProgramWatch {
  private readonly inCall: Uint8Array;
  private readonly levels: Uint8Array;
  private readonly reason: Uint8Array;
  private wasAlive = false;
  private hasTold = false;

  constructor(
    private readonly wiring: Wiring,
    variable: (name: string) => Uint8Array,
  ) {
    this.inCall = variable('vm_in_call');
    this.levels = variable('signals');
    this.reason = variable('start_reason');
  }

  /** It is the program that hangs, and not the C layer in the middle of one of its calls. */
  readonly mayHang = (): boolean => this.inCall[0] === 0;

  /** Tells of a death. The watchdog leaves no time for Signal.Alive to fall, so that one shows at the next start. */
  look(): void {
    const isAlive = (this.levels[Signal.Alive >> 3] & (1 << (Signal.Alive & 7))) !== 0;
    if (isAlive === this.wasAlive) return;
    this.wasAlive = isAlive;
    const [reason] = this.reason;
    const died = reason >= StartReason.Watchdog && reason <= StartReason.OutOfMemory;
    if (died && !this.hasTold && (!isAlive || reason === StartReason.Watchdog))
      this.wiring.programDied(reason);
    this.hasTold = died && !isAlive;
  }
}
