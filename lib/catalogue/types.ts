import type { PinName, PinsWith } from '../../firmware/board/signal-table.js';

export type Link = 'edp' | 'lvds';

/** Who must keep a limit. */
export type Keeper = 'controller' | 'board' | 'panel' | 'source' | 'supply';

export interface TimingLimit {
  minMs?: number;
  maxMs?: number;
  /** The datasheet's figure is lost, and the edges follow from its notes and from other panels. */
  inferred?: boolean;
}

export interface VoltageRange {
  minV: number;
  maxV: number;
}

export interface PwmLimits {
  minHz: number;
  maxHz: number;
  defaultHz: number;
  minDutyPercent: number;
  /** 100 if it is missing. */
  maxDutyPercent?: number;
  warnAboveHz?: number;
  /** Where the datasheet allows less than `minDutyPercent`, at frequencies under `belowHz`. */
  lowDuty?: { minPercent: number; belowHz: number };
}

/** A datasheet row. A figure that the datasheet leaves blank is missing, and sets no limit. */
export interface Bounds {
  min?: number;
  typ?: number;
  max?: number;
}

/** The modes that a panel takes. Figures are for the whole picture, never for one LVDS channel. */
export interface VideoLimits {
  width: number;
  height: number;
  widthMm?: number;
  heightMm?: number;
  /** eDP lanes, or LVDS channels. */
  lanes: number;
  /** eDP: the fastest rate of a lane, before 8b/10b coding. */
  laneGbps?: number;
  bitsPerColour: number;
  /** Datasheets round these: 120 stands for a mode of 120.11 Hz. */
  refreshHz: Bounds;
  pixelClockMHz: Bounds;
  hTotal: Bounds;
  vTotal: Bounds;
}

export interface Connector {
  /** Such as CN2, where there are several. */
  name?: string;
  part: string;
  /** The signal of each pin, from pin 1. */
  pins: string[];
}

export interface Panel {
  id: string;
  name: string;
  link: Link;
  /** By datasheet name: T1, T2 and so on, and any of EXTRA_TIMINGS. TIMINGS says what each T means on this link. */
  timing: Record<string, TimingLimit>;
  /** How long HPD must stay high before it counts; 0 on a panel without HPD. */
  hpdStableMs: number;
  /** False if the panel has no PWM input. `pwm` then stands for a steady high. */
  pwmInput?: boolean;
  pwm: PwmLimits;
  lcdVcc: VoltageRange & { nominalV: number };
  blPwr: VoltageRange;
  /** What BL_ENABLE and BL_PWM accept as high. */
  logicHigh: VoltageRange;
  selfTest: boolean;
  edid: Uint8Array;
  video: VideoLimits;
  /** The first, if there are several. */
  connector?: Connector;
  /** Only if there are several. */
  connectors?: Connector[];
  power?: { logicMaxW: number; backlightMaxW: number; inrushMaxA: number };
  /** What can harm the panel if it is overlooked. */
  warnings: string[];
  notes: string[];
  /** Fields that hold a guess, which the user has yet to check against the datasheet. */
  unconfirmed: string[];
  /** Fields that the datasheet leaves blank, and that hold a safe figure of ours: `timing.T8.minMs`, say. */
  ours?: string[];
}

export type { PinName };
export type OutputPin = PinsWith<{ signal: string; direction: 'output' | 'pwm' }>;
export type InputPin = PinsWith<{ signal: string; direction: 'input' | 'contact' }>;
export type BusPin = 'DDC_SCL' | 'DDC_SDA' | 'UART_TX' | 'UART_RX';

export type RailName = 'LCD_VCC' | 'BL_PWR';
export type AnalogName = RailName | 'SUPPLY';

export interface Pin {
  gpio: number;
  activeLow: boolean;
}

export interface AdcInput {
  gpio: number;
  /** Volts at the rail for each volt at the pin. */
  divider: number;
}

export interface Spread {
  min: number;
  typ: number;
  max: number;
}

export interface RailTimes {
  /** Enable to 10 %. */
  onDelayMs: Spread;
  /** 10 % to 90 %. */
  riseMs: Spread;
  /** Disable to 90 %. */
  offDelayMs: Spread;
  /** 90 % to 10 %. */
  fallMs: Spread;
}

/** What a chip's GPIOs can do. */
export interface ChipPins {
  /** Every GPIO that a design may use. */
  gpios: number[];
  inputOnly: number[];
  adc: number[];
  /** Read at reset to choose how the chip boots, and to be found high. */
  strapHigh: number[];
  /** Likewise, to be found low. */
  strapLow: number[];
  /** Driven high at some time before the program starts, or pulled more strongly than an output's resistor can undo. */
  activeAtBoot: number[];
  /** The highest voltage that the ADC reads truly. */
  adcMaxV: number;
}

/** `always-on`: the supply is wired straight to the panel. `none`: the panel's backlight is not used. */
export type BacklightPower = 'switched' | 'always-on' | 'none';

export interface BoardSpec {
  id: string;
  name: string;
  /** `native`: our C layer, on an RP2040 or an ESP32-C3. `stock`: DeviceScript's own runtime. */
  runtime: 'native' | 'stock';
  chip: string;
  /** From the board file, or else from our table of chips. Without it, pin abilities go unchecked. */
  chipPins?: ChipPins;
  pins: Partial<Record<PinName, Pin>>;
  adc: Partial<Record<AnalogName, AdcInput>>;
  /** GPIOs that the module uses for itself. */
  reservedGpios?: number[];
  /** If it is missing, BL_PWR_EN decides: see `backlightPowerOf`. */
  backlightPower?: BacklightPower;
  /** All zero for a BL_PWR that has no switch. */
  rails: Record<RailName, RailTimes>;
  /** The high level of the signals into the panel. */
  logicHighV: number;
  /** The longest time from VIDEO_EN to valid video. */
  videoDelayMaxMs: number;
  /** The longest time from a lost HPD or video to BL_ENABLE low. */
  reactionMs: number;
  /** How late an edge of a timed list can be. */
  latenessMs: number;
  /** RP2040 boards: how flash is read, and how long the crystal takes to start. */
  rp2040?: { flashRead: 'quad' | 'plain'; crystalStartMs: number };
  /** Stock boards: the board id that `devs flash` knows, and the EEPROM that holds the EDID. */
  stock?: {
    devsBoard: string;
    /** The voltage at a pin that gives the runtime's highest ADC reading. */
    adcFullScaleV: number;
    eeprom: { bytes: number; pageBytes: number; writeMs: number };
  };
  /** The most that the adapter's switches can feed. */
  ratings?: { lcdVccV: number; lcdVccMaxA: number; blPwrMaxA?: number };
  notes: string[];
}
