// The pads, the IO MUX and the GPIO matrix (manual 5).
import type { BoardPins } from '../emulation/board-pins.js';
import type { Behaviour } from './bus.js';
import type { Esp32c3 } from './chip.js';
import { field, GPIO, IO_MUX, Source } from './register-map.js';

const PAD = IO_MUX['GPIO%'];
const PIN = GPIO['PIN%'];
const ROUTE = GPIO['FUNC%_OUT_SEL_CFG'];

/** Flash and USB have the others. */
const FREE_PINS = 0x3007ff;
const PULLED_UP_AT_BOOT = (1 << 6) | (1 << 9) | (1 << 20);
/** The ROM's log comes out on it, and it rests high. */
const UART_TX = 1 << 21;
const GPIO_FUNCTION = 1;
const FROM_GPIO = 128;
const FROM_LEDC = 45;
const ANY_EDGE = 3;
const TO_CPU = 1;

const withBit = (mask: number, gpio: number, isSet: unknown): number =>
  isSet ? mask | (1 << gpio) : mask & ~(1 << gpio);

export class Gpio {
  // Each has a bit for each pin.
  private out = 0;
  private enabled = 0;
  private isGpio = 0;
  private isRead = 0;
  private pullUp = 0;
  private pullDown = 0;
  private fromLedc = 0;
  private inverted = 0;
  private latchesEdges = 0;
  private interrupts = 0;
  private held = 0;
  private driven = 0;
  private drivenHigh = 0;
  private levels = 0;
  private status = 0;
  private ledcIsHigh = false;

  constructor(
    private readonly chip: Esp32c3,
    private readonly board: BoardPins,
  ) {
    const { bus } = chip;
    const changing = (change: (value: number, gpio: number) => void): Behaviour => ({
      written: (value: number, _: number, gpio: number): void => {
        change(value, gpio);
        this.update();
      },
    });
    bus.claim(
      GPIO.OUT_W1TS,
      changing((value) => (this.out |= value)),
    );
    bus.claim(
      GPIO.OUT_W1TC,
      changing((value) => (this.out &= ~value)),
    );
    bus.claim(
      GPIO.ENABLE_W1TS,
      changing((value) => (this.enabled |= value)),
    );
    bus.claim(
      GPIO.ENABLE_W1TC,
      changing((value) => (this.enabled &= ~value)),
    );
    bus.claim(
      GPIO.STATUS_W1TC,
      changing((value) => (this.status &= ~value)),
    );
    bus.claim(GPIO.IN, { readOnly: true, read: () => this.levels });
    bus.claim(GPIO.STATUS, { readOnly: true, read: () => this.status });
    bus.claim(GPIO.PCPU_INT, { readOnly: true, read: () => this.status & this.interrupts });
    bus.claim(
      PIN,
      changing((value, gpio) => this.setInterrupt(gpio, value)),
    );
    bus.claim(
      ROUTE,
      changing((value, gpio) => this.setRoute(gpio, value)),
    );
    bus.claim(
      PAD,
      changing((value, gpio) => this.setPad(gpio, value)),
    );
  }

  /** Whether the pad would spoil an analog reading. */
  loads(gpio: number): boolean {
    return ((this.pullUp | this.pullDown | this.driven | this.isRead) & (1 << gpio)) !== 0;
  }

  /** At the pad, as the chip's straps see it. */
  isHigh(gpio: number): boolean {
    return (this.board.levels(this.pullUp, this.pullDown) & (1 << gpio)) !== 0;
  }

  setLedc(isHigh: boolean): void {
    this.ledcIsHigh = isHigh;
    this.update();
  }

  hold(pads: number): void {
    this.held = pads;
    this.update();
  }

  /** The pads that are `held` stay as they are. */
  reset(held: number): void {
    this.held = held;
    this.chip.bus.restore(GPIO);
    this.chip.bus.restore(IO_MUX);
    this.out = this.enabled = this.isGpio = this.pullDown = this.fromLedc = this.inverted = 0;
    this.latchesEdges = this.interrupts = this.status = 0;
    this.isRead = FREE_PINS;
    this.pullUp = PULLED_UP_AT_BOOT;
    this.update();
  }

  update(): void {
    const { held } = this;
    const signals = ((this.out & ~this.fromLedc) | (this.ledcIsHigh ? this.fromLedc : 0)) ^ this.inverted;
    const driven = (this.driven & held) | (this.enabled & this.isGpio & ~held);
    const drivenHigh = ((this.drivenHigh & held) | (signals & ~held)) & driven;
    if (driven !== this.driven || drivenHigh !== this.drivenHigh) {
      this.driven = driven;
      this.drivenHigh = drivenHigh;
      this.board.drive(drivenHigh, driven);
    }
    const outside = this.board.levels(this.pullUp, this.pullDown) | (UART_TX & ~this.isGpio);
    const levels = ((outside & ~this.driven) | this.drivenHigh) & this.isRead;
    this.status |= (levels ^ this.levels) & this.latchesEdges;
    this.levels = levels;
    this.chip.interrupts.set(Source.GPIO, (this.status & this.interrupts) !== 0);
  }

  private setPad(gpio: number, value: number): void {
    if (!(FREE_PINS & (1 << gpio))) this.chip.fail(`GPIO${gpio} is taken from flash or USB`);
    if (field(value, PAD.MCU_SEL) !== GPIO_FUNCTION)
      this.chip.fail(`this function of GPIO${gpio} is not modelled`);
    this.isGpio |= 1 << gpio;
    this.isRead = withBit(this.isRead, gpio, value & PAD.FUN_IE);
    this.pullUp = withBit(this.pullUp, gpio, value & PAD.FUN_WPU);
    this.pullDown = withBit(this.pullDown, gpio, value & PAD.FUN_WPD);
  }

  private setRoute(gpio: number, value: number): void {
    const source = field(value, ROUTE.OUT_SEL);
    if ((source !== FROM_GPIO && source !== FROM_LEDC) || !(value & ROUTE.OEN_SEL))
      this.chip.fail(`this output of GPIO${gpio} is not modelled`);
    this.fromLedc = withBit(this.fromLedc, gpio, source === FROM_LEDC);
    this.inverted = withBit(this.inverted, gpio, value & ROUTE.INV_SEL);
  }

  private setInterrupt(gpio: number, value: number): void {
    const [type, destinations] = [field(value, PIN.INT_TYPE), field(value, PIN.INT_ENA)];
    if (type !== ANY_EDGE || destinations > TO_CPU)
      this.chip.fail(`this interrupt of GPIO${gpio} is not modelled`);
    this.latchesEdges |= 1 << gpio;
    this.interrupts = withBit(this.interrupts, gpio, destinations);
  }
}
