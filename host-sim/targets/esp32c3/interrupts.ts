// The interrupt matrix and the CPU's controller (manual 8 and 1.5), for level interrupts.
import type { Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { INTERRUPT_CORE0, type Source } from './register-map.js';

export class Interrupts {
  /** The line that the CPU takes next if MIE is set; 0 if none. */
  dueLine = 0;
  private pendingLines = 0;
  /** A bit for each source. */
  private readonly asserted = new Int32Array(2);
  private readonly map: Cells;
  private readonly enable: Cells;
  private readonly priorities: Cells;
  private readonly threshold: Cells;

  constructor(private readonly chip: Esp32c3) {
    const { bus } = chip;
    const setting = {
      written: (): void => {
        if (chip.cpu.hasInterruptsOn()) chip.fail('the interrupt controller is changed while MIE is set');
        this.update();
      },
    };
    this.map = bus.claim(INTERRUPT_CORE0['*_MAP'], setting);
    this.enable = bus.claim(INTERRUPT_CORE0.CPU_INT_ENABLE, setting);
    this.priorities = bus.claim(INTERRUPT_CORE0['CPU_INT_PRI_%'], setting);
    this.threshold = bus.claim(INTERRUPT_CORE0.CPU_INT_THRESH, setting);
    bus.claim(INTERRUPT_CORE0.CPU_INT_TYPE, setting);
    bus.claim(INTERRUPT_CORE0.CPU_INT_EIP_STATUS, { readOnly: true, read: () => this.pendingLines });
  }

  /** Whether every line may interrupt what runs now. */
  masksNothing(): boolean {
    return this.threshold.value <= 1;
  }

  set(source: Source, isAsserted: boolean): void {
    const old = this.asserted[source >> 5];
    const now = isAsserted ? old | (1 << source) : old & ~(1 << source);
    this.asserted[source >> 5] = now;
    if (now !== old) this.update();
  }

  reset(): void {
    this.chip.bus.restore(INTERRUPT_CORE0);
    this.update();
  }

  private update(): void {
    const priorities = this.priorities.values;
    const least = Math.max(this.threshold.value, 1);
    let pending = 0;
    let due = 0;
    for (let word = 0; word < 2; word++)
      for (let rest = this.asserted[word]; rest !== 0; rest &= rest - 1) {
        const line = this.map.values[32 * word + 31 - Math.clz32(rest & -rest)];
        if (line === 0 || !(this.enable.value & (1 << line)) || priorities[line] < least) continue;
        pending |= 1 << line;
        const lead = due === 0 ? 1 : priorities[line] - priorities[due];
        if (lead > 0 || (lead === 0 && line < due)) due = line;
      }
    this.pendingLines = pending;
    this.dueLine = due;
  }
}
