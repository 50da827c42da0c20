// ADC1 in single conversions (manual 34), with the gain, offset and bend of one chip. The world's converter stands
// for the error that is left after the factory's calibration.
import type { AnalogName } from '../../../lib/catalogue/types.js';
import { ADC_COUNTS, ADC_REFERENCE_V } from '../../models/adc.js';
import type { Timer } from '../../models/clock.js';
import type { Wiring } from '../../models/target.js';
import { Block } from './analog-blocks.js';
import type { Cells } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { APB_SARADC, field, Source } from './register-map.js';
import { APB_CYCLE_NS } from './system.js';

const { CLKM_CONF, CTRL, INT_RAW, ONETIME_SAMPLE } = APB_SARADC;
/** Measured on a chip, with ESP-IDF's clocks and waits. The datasheet's 83 thousand a second are for DMA. */
const CONVERSION_NS = 26_300;
const IDF_WAITS = 0x640805;
const CONTROLLER_DIVIDER = 16;
/** The controller misses a start whose bit was low for less than three of its cycles. */
const START_LOW_NS = 3 * CONTROLLER_DIVIDER * APB_CYCLE_NS;
const FROM_APB = 2;
const POWERED = 3;
const WIDEST_RANGE = 3;

/** Espressif's fit: by how many mV a straight line through the calibrated point reads too high, by powers of it. */
const BEND = [-1.4912262772850453, -0.0228549975564099, 3.56391935717e-5, -1.79964582e-8, 4.2046e-12];

/** What that straight line gives for a voltage. The bend is so slight that a few rounds settle it. */
function straightMv(mv: number): number {
  let straight = mv;
  for (let round = 0; round < 12; round++)
    straight = mv + BEND.reduceRight((sum, factor) => sum * straight + factor, 0);
  return straight;
}

/** By the world's counts. Beyond 2.9 V or so, every chip reads its highest. */
const STRAIGHT_MV = Float32Array.from({ length: ADC_COUNTS }, (_, counts) =>
  straightMv(Math.min((counts * ADC_REFERENCE_V * 1000) / ADC_COUNTS, 2900)),
);

export class Adc {
  private readonly inputs: { name: AnalogName; divider: number }[] = [];
  private reading = 0;
  private coming = 0;
  private isDone = false;
  private lowSinceNs = 0;
  private timer?: Timer;
  private readonly control: Cells;
  private readonly clocking: Cells;
  private readonly waits: Cells;
  private readonly enable: Cells;

  constructor(
    private readonly chip: Esp32c3,
    private readonly wiring: Wiring,
  ) {
    const { bus } = chip;
    this.control = bus.claim(CTRL);
    this.clocking = bus.claim(CLKM_CONF);
    this.waits = bus.claim(APB_SARADC.FSM_WAIT);
    this.enable = bus.claim(APB_SARADC.INT_ENA, { written: () => this.setDone(this.isDone) });
    bus.claim(ONETIME_SAMPLE, { written: (value, old) => this.command(value, old) });
    bus.claim(APB_SARADC.INT_CLR, { written: (value) => this.setDone(this.isDone && !value) });
    bus.claim(INT_RAW, { readOnly: true, read: () => (this.isDone ? INT_RAW.APB_SARADC1_DONE_INT_RAW : 0) });
    bus.claim(APB_SARADC.SAR1DATA_STATUS, { readOnly: true, read: () => this.reading });
    for (const [name, { gpio, divider }] of Object.entries(chip.board.adc))
      this.inputs[gpio] = { name: name as AnalogName, divider };
  }

  reset(): void {
    this.chip.bus.restore(APB_SARADC);
    this.chip.clock.cancel(this.timer);
    this.timer = undefined;
    this.setDone(false);
  }

  private command(value: number, old: number): void {
    const { chip } = this;
    if (this.timer) chip.fail('the ADC is set during a conversion');
    if (!(value & ONETIME_SAMPLE.SARADC_ONETIME_START)) return void (this.lowSinceNs = chip.clock.nowNs);
    if (
      value !== (old | ONETIME_SAMPLE.SARADC_ONETIME_START) ||
      value === old ||
      chip.clock.nowNs - this.lowSinceNs < START_LOW_NS
    )
      chip.fail("the ADC's channel and a low start bit must stand for three of its cycles before a start");
    if (!this.isSetUp(value)) chip.fail('the ADC is not powered, clocked and set as its calibration needs');
    this.coming = this.sample(field(value, ONETIME_SAMPLE.SARADC_ONETIME_CHANNEL));
    this.timer = chip.clock.after(CONVERSION_NS, this.finish);
  }

  private isSetUp(command: number): boolean {
    const [control, clocking] = [this.control.value, this.clocking.value];
    return (
      (command & ONETIME_SAMPLE.SARADC1_ONETIME_SAMPLE) !== 0 &&
      field(command, ONETIME_SAMPLE.SARADC_ONETIME_ATTEN) === WIDEST_RANGE &&
      field(control, CTRL.SARADC_XPD_SAR_FORCE) === POWERED &&
      field(control, CTRL.SARADC_SAR_CLK_DIV) === 1 &&
      field(clocking, CLKM_CONF.CLK_SEL) === FROM_APB &&
      field(clocking, CLKM_CONF.CLKM_DIV_NUM) === CONTROLLER_DIVIDER - 1 &&
      (clocking & CLKM_CONF.CLK_EN) !== 0 &&
      this.waits.value === IDF_WAITS
    );
  }

  private sample(gpio: number): number {
    const { analog, pins, specimen } = this.chip;
    const input = this.inputs[gpio];
    if (!input) this.chip.fail(`ADC channel ${gpio} has nothing on it`);
    if (pins.loads(gpio)) this.chip.fail(`${input.name} is measured while its pad is pulled, driven or read`);
    const counts = this.wiring.adc.convert(this.wiring.volts(input.name) / input.divider / ADC_REFERENCE_V);
    const offsetCode = ((analog.read(Block.Adc, 1) & 15) << 8) | analog.read(Block.Adc, 0);
    // How far another reference or bandgap is off is not known. A tenth makes it plain.
    const isTrimmed =
      (analog.read(Block.Adc, 2) & 0x70) === 0x10 &&
      analog.read(Block.Bandgap, 6) === specimen.bandgapCode &&
      analog.read(Block.Bandgap, 5) & 0x40;
    const perMv = ((isTrimmed ? 1 : 1.1) * specimen.adcReadingAt1370Mv) / 1370;
    const reading = Math.round(STRAIGHT_MV[counts] * perMv) + specimen.adcOffsetCode - offsetCode;
    return Math.max(0, Math.min(reading, ADC_COUNTS - 1));
  }

  private readonly finish = (): void => {
    this.timer = undefined;
    this.reading = this.coming;
    this.setDone(true);
  };

  private setDone(isDone: boolean): void {
    this.isDone = isDone;
    this.chip.interrupts.set(Source.APB_ADC, isDone && this.enable.value !== 0);
  }
}
