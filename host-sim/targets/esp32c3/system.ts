// The CPU's clock, the peripherals' gates and resets, and the software interrupts (manual 6.2 and 16).
import type { Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { field, Source, SYSTEM } from './register-map.js';

const { CPU_PER_CONF, PERIP_CLK_EN0, PERIP_RST_EN0, SYSCLK_CONF } = SYSTEM;

export const CRYSTAL_HZ = 40e6;
/** While the CPU runs from the PLL, which the parts that count it demand. */
export const APB_CYCLE_NS = 12.5;
const SOFTWARE_INTERRUPTS = 4;

export class System {
  cpuHz = CRYSTAL_HZ / 2;
  private readonly speed: Cells;
  private readonly source: Cells;
  private readonly gates: Cells;
  private readonly resets: Cells;

  constructor(private readonly chip: Esp32c3) {
    const { bus } = chip;
    this.speed = bus.claim(CPU_PER_CONF, { written: () => this.setClock() });
    this.source = bus.claim(SYSCLK_CONF, { written: () => this.setClock() });
    this.gates = bus.claim(PERIP_CLK_EN0);
    this.resets = bus.claim(PERIP_RST_EN0, { written: (value) => value && chip.ledc.reset() });
    bus.claim(SYSTEM['CPU_INTR_FROM_CPU_%'], {
      written: (value, _, index) => chip.interrupts.set(Source.FROM_CPU_INTR0 + index, value !== 0),
    });
  }

  isOnPll(): boolean {
    return field(this.source.value, SYSCLK_CONF.SOC_CLK_SEL) !== 0;
  }

  ledcRefusal(): string | undefined {
    if (!(this.gates.value & PERIP_CLK_EN0.LEDC_CLK_EN) || !this.isOnPll())
      return 'LEDC is used without its clock';
    return this.resets.value ? 'LEDC is used in reset' : undefined;
  }

  reset(): void {
    this.chip.bus.restore(SYSTEM);
    for (let index = 0; index < SOFTWARE_INTERRUPTS; index++)
      this.chip.interrupts.set(Source.FROM_CPU_INTR0 + index, false);
    this.setClock();
  }

  private setClock(): void {
    const { chip, source, speed } = this;
    this.cpuHz = CRYSTAL_HZ / (field(source.value, SYSCLK_CONF.PRE_DIV_CNT) + 1);
    if (this.isOnPll()) {
      const isFullSpeed =
        field(speed.value, CPU_PER_CONF.CPUPERIOD_SEL) === 1 && speed.value & CPU_PER_CONF.PLL_FREQ_SEL;
      if (field(source.value, SYSCLK_CONF.SOC_CLK_SEL) !== 1 || !isFullSpeed)
        chip.fail('this clock is not modelled');
      const refusal = chip.analog.fullSpeedRefusal();
      if (refusal) chip.fail(refusal);
      this.cpuHz = 160e6;
    }
    chip.cpu.setHz(this.cpuHz);
  }
}
