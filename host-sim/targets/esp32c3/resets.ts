/** As RTC_CNTL gives them (manual 6.1.4). */
export enum ResetCause {
  /** The EN pin too. */
  PowerOn = 0x01,
  Software = 0x03,
  MainWatchdog = 0x07,
  RtcWatchdog = 0x10,
  SuperWatchdog = 0x12,
  /** RTS without DTR. */
  Terminal = 0x15,
}

/** A reset of the core alone spares the RTC: its watchdogs, and the holds on the pins. */
export const resetsCoreOnly = (cause: ResetCause): boolean =>
  cause === ResetCause.Software || cause === ResetCause.MainWatchdog || cause === ResetCause.Terminal;
