// The PLL, the regulators and the ADC's own settings, which the ROM reaches over an inner bus. All that is known
// of them is what ESP-IDF writes, so that is what they demand.
import type { Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { ANALOG_BUS } from './register-map.js';

const { CONF0, CONFIG, CONFIG2 } = ANALOG_BUS;

export enum Block {
  Bandgap = 0x61,
  Pll = 0x66,
  Adc = 0x69,
  Regulators = 0x6d,
}

/** For 480 MHz from a 40 MHz crystal: each register, the bits that matter, and their value. */
const PLL_SETTINGS = [
  [2, 0xff, 0x50],
  [3, 0xff, 8],
  [4, 0xff, 0x6b],
  [5, 0x77, 0],
  [6, 0xff, 0x63],
  [9, 0x03, 2],
];
const SETTLING_NS = 100e3;
/** What a register holds until it is written is not known, so it is nothing that works. */
const UNKNOWN = 0x15;

export class AnalogBlocks {
  private readonly values = new Map<number, number>();
  private readonly calibration: Cells;
  private readonly config: Cells;
  private readonly config2: Cells;
  private changedNs = 0;

  constructor(private readonly chip: Esp32c3) {
    this.calibration = chip.bus.claim(CONF0);
    this.config = chip.bus.claim(CONFIG);
    this.config2 = chip.bus.claim(CONFIG2);
  }

  read(block: Block, index: number): number {
    return this.values.get(256 * block + index) ?? UNKNOWN;
  }

  write(block: number, index: number, mask: number, bits: number): void {
    const adcIsOn = !(this.config.value & CONFIG.ADC_OFF) && this.config2.value & CONFIG2.ADC_ON;
    if (!(block in Block)) this.chip.fail(`analog block ${block} is not modelled`);
    if (block === Block.Pll ? this.config.value & CONFIG.PLL_OFF : block === Block.Adc && !adcIsOn)
      this.chip.fail(`the ${Block[block]} block is written while its bus is off`);
    if (block === Block.Pll && this.chip.system.isOnPll())
      this.chip.fail('the PLL is changed while it clocks the CPU');
    this.values.set(256 * block + index, (this.read(block, index) & ~mask) | (bits & mask));
    this.changedNs = this.chip.clock.nowNs;
  }

  /** Why the CPU cannot run from the PLL at 160 MHz now. */
  fullSpeedRefusal(): string | undefined {
    const isSet = PLL_SETTINGS.every(
      ([index, mask, value]) => (this.read(Block.Pll, index) & mask) === value,
    );
    if (!isSet || this.calibration.value !== CONF0.STOP_FORCE_LOW) return 'the PLL is not set up for 480 MHz';
    const [rtcBias, coreBias] = [4, 6].map((index) => this.read(Block.Regulators, index) & 31);
    if (coreBias < this.chip.specimen.leastCoreBias) return "the core's voltage is too low for 160 MHz";
    if (rtcBias < coreBias - 1) return "the RTC's voltage is too far under the core's";
    return this.chip.clock.nowNs < this.changedNs + SETTLING_NS
      ? 'the PLL and the voltages have not settled'
      : undefined;
  }

  reset(): void {
    this.values.clear();
    this.chip.bus.restore(ANALOG_BUS);
  }
}
