// The tables that a build generates from the panel files and the board file, as JSON resources:
// resource 0 is the BuildTable, then each panel has its PanelTable and its EDID.

/** A place in a PanelTable's `names`, `minUs` and `maxUs`. */
export enum Time {
  // The delays that the controller keeps, which `timing` tunes.
  ToVideoEnable = 0,
  BlToPwm = 1,
  PwmToEnable = 2,
  VideoToEnable = 3,
  DisableToPwmEnd = 4,
  PwmEndToBlOff = 5,
  DisableToVideoEnd = 6,
  VideoEndToVccOff = 7,
  OffTime = 8,
  TunableCount = 9,
  // What it can only watch.
  VccRise = 9,
  VccFall = 10,
  BlRise = 11,
  BlFall = 12,
  HpdWait = 13,
  SupplyStepUp = 14,
  SupplyStepDown = 15,
}

export enum Margin {
  /** Added to every minimum, with a further thousandth for the crystal. */
  DelayUs = 250,
  /** For a rail to settle past 90 % before a signal goes into the panel, and for its tail below 10 %. */
  RailUs = 1000,
}

export interface PanelTable {
  id: string;
  /** The datasheet's name of each Time; empty where it has none. */
  names: string[];
  minUs: number[];
  /** For a tunable delay, the most that still keeps every maximum on this board. */
  maxUs: number[];
  /** 0: the panel has no HPD. */
  hpdStableUs: number;
  /** On a board that cannot see HPD: from VCC up until it is sure to be stable. */
  blindHpdUs?: number;
  /** Minimums to BL_ENABLE that only some panels have: from VCC up, and from VIDEO_EN or SELF_TEST. */
  powerToEnableUs?: number;
  linkToEnableUs?: number;
  /** Bit n is set if the minimum of Time n is a safe figure of ours, as the datasheet has none. */
  oursMask?: number;
  /** From VCC up, how long the panel may stay powered before there is video; 0 for no limit. */
  videoDeadlineUs: number;
  /** From its loss, how long the panel may stay powered while video comes back; 0 to power down at once. */
  videoHoldUs: number;
  /** After lost video, how long LCD_VCC can wait for BL_PWR to fall. */
  blDrainUs: number;
  /** It cannot even wait for BL_PWR to be switched off, which no limit asks for. */
  vccFirst: boolean;
  /** The video delays count to the first backlight edge and from the last, not BL_ENABLE's. */
  backlightInsideVideo: boolean;
  /** A maximum on video to BL_ENABLE leaves no room for videoDelayUs. */
  refusesEarlyVideo?: boolean;
  /** Why the panel cannot be in self test, or have its backlight off; empty if it can. */
  noSelfTest: string;
  noBacklightOff: string;
  /** Why the brightness cannot be set, if it cannot. */
  noDimming?: string;
  supplyMinMv: number;
  supplyMaxMv: number;
  minHz: number;
  maxHz: number;
  defaultHz: number;
  /** How far inside its range the frequency stays, as a share, so that the board's error cannot leave it. */
  hzGuard: number;
  /** In its place at the highest frequency, on a timer that is coarser there. */
  topHzGuard?: number;
  /** 0: no warning. */
  warnAboveHz: number;
  /** Duties are in hundredths of a percent. */
  minDuty: number;
  maxDuty: number;
  /** With a maximum under 100 %: the most that stays inside it when the timer rounds up. */
  dutyCeiling?: number;
  /** The minimum under `lowDutyBelowHz`; 0 where the datasheet allows no lower one. */
  lowDuty: number;
  lowDutyBelowHz: number;
}

/** A load switch's worst cases, from its enable. */
export interface RailTable {
  measured: boolean;
  startUs: number;
  upUs: number;
  offUs: number;
}

/** As in Call.Window. */
export interface VoltageWindow {
  lowMv: number;
  highMv: number;
  supplyPermille: number;
  hysteresisMv: number;
}

/** What the user can change, as `save` stores it. A field that is missing has its default. */
export interface StoredSettings {
  version: number;
  panel: string;
  brightness?: number;
  dutyPercent?: number;
  hz?: number;
  lowDuty?: boolean;
  autostart?: boolean;
  /** By the datasheet's name. */
  timingMs?: Record<string, number>;
  customEdid?: boolean;
  /** On a DisplayPort board, in place of the board file's videoDelayMaxMs. */
  settleMs?: number;
  /** The panel chosen since the rest was saved, if it is another. It has that panel's defaults. */
  chosenPanel?: string;
  /** Until the user confirms the panel, the supply must be inside these as well: 0 to 0 keeps it off. */
  trustedMv?: number[];
}

export interface BuildTable {
  version: string;
  board: string;
  /** Every panel that fits the board; the build's own comes first. */
  panelIds: string[];
  /** Bit n is set if Signal n has a pin, or for SupplyOk an ADC. */
  signals: number;
  /** What the board's regulator gives. */
  vccMv: number;
  vcc: RailTable;
  bl: RailTable;
  videoDelayUs: number;
  /** It has AUX_RX. */
  hearsAux?: boolean;
  edidBytes: number;
  /** The project's tuning, for the build's own panel. */
  defaults: StoredSettings;
}
