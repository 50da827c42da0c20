// What is soldered to the GPIOs: the board's pin map and polarities, between the pads and the wiring.
import { INPUT_PINS, isBareContact, OUTPUT_PINS } from '../../../lib/catalogue/pins.js';
import type { BoardSpec, InputPin, OutputPin, PinName } from '../../../lib/catalogue/types.js';
import type { DdcWire, Wiring } from '../../models/target.js';

const SWITCHES = INPUT_PINS.filter(isBareContact);
type Input = InputPin | DdcWire | 'AUX_RX';
const INPUTS: Input[] = [...INPUT_PINS, 'DDC_SCL', 'DDC_SDA', 'AUX_RX'];

export class BoardPins {
  private readonly outputAt: OutputPin[] = [];
  private readonly outputs: number;
  private readonly switches: number;
  private readonly inputs: number;
  private readonly sda: number;
  private readonly uartRx: number;
  private readonly auxTx: number;
  private readonly auxTxEnable: number;
  private readonly activeLow: number;
  private activeOutputs = 0;
  private activeInputs = 0;
  private pullingSda = false;
  private auxLevel?: boolean;

  constructor(
    private readonly chip: { board: BoardSpec; fail(what: string): never },
    private readonly wiring: Wiring,
  ) {
    const { pins } = chip.board;
    this.outputs = this.mask(OUTPUT_PINS);
    this.switches = this.mask(SWITCHES);
    this.inputs = this.mask(INPUTS);
    this.sda = this.mask(['DDC_SDA']);
    this.uartRx = this.mask(['UART_RX']);
    this.auxTx = this.mask(['AUX_TX']);
    this.auxTxEnable = this.mask(['AUX_TX_EN']);
    this.activeLow = this.mask([...OUTPUT_PINS, ...INPUTS].filter((name) => pins[name]?.activeLow));
    for (const name of OUTPUT_PINS) if (pins[name]) this.outputAt[pins[name].gpio] = name;
  }

  readInputs(): void {
    const { wiring } = this;
    this.activeInputs = this.mask(
      INPUTS.filter((name) => (name === 'AUX_RX' ? wiring.aux.level : wiring.level(name))),
    );
  }

  setInput(name: Input, active: boolean): void {
    const pin = this.chip.board.pins[name];
    if (pin)
      this.activeInputs = active ? this.activeInputs | (1 << pin.gpio) : this.activeInputs & ~(1 << pin.gpio);
  }

  /** The level of each pin that the chip does not drive. Resistors hold an output inactive. */
  levels(pullUp: number, pullDown: number): number {
    const open = this.switches & ~this.activeInputs;
    const wired = (this.outputs | this.inputs) & ~open;
    // An open contact with no pull floats, and is taken at its worst.
    const floating = open & ~pullUp & ~pullDown & ~this.activeLow;
    return ((this.activeInputs ^ this.activeLow) & wired) | (pullUp & ~wired) | floating | this.uartRx;
  }

  drive(levels: number, enables: number): void {
    const contended = enables & this.inputs & ~(this.sda & ~levels);
    if (contended) {
      const name = INPUTS.find((input) => this.mask([input]) & contended);
      this.chip.fail(
        name === 'DDC_SDA'
          ? 'DDC_SDA is driven high, and it is open drain'
          : `${name} is driven, and it is an input`,
      );
    }
    const active = (levels ^ this.activeLow) & enables & this.outputs;
    const changed = active ^ this.activeOutputs;
    this.activeOutputs = active;
    for (let rest = changed; rest !== 0; rest &= rest - 1) {
      const gpio = 31 - Math.clz32(rest & -rest);
      this.wiring.drive(this.outputAt[gpio], (active & (1 << gpio)) !== 0);
    }
    const auxLevel = levels & enables & this.auxTxEnable ? (levels & enables & this.auxTx) !== 0 : undefined;
    if (auxLevel !== this.auxLevel) this.wiring.aux.drive((this.auxLevel = auxLevel));
    if (this.pullingSda === ((enables & this.sda) !== 0)) return;
    this.pullingSda = !this.pullingSda;
    this.wiring.pullSda(this.pullingSda);
  }

  private mask(names: PinName[]): number {
    const { pins } = this.chip.board;
    return names.reduce((mask, name) => (pins[name] ? mask | (1 << pins[name].gpio) : mask), 0);
  }
}
