import { Board } from './board/board';
import { Area, Level, Signal, StartReason } from './board/protocol';
import { BuildTable, PanelTable, StoredSettings } from './board/tables';
import { DirectSource } from './direct-source';
import { Backlight } from './display/backlight';
import { EdidServer } from './display/edid';
import { HpdMonitor } from './power/hpd';
import { Phase, Sequencer } from './power/sequencer';
import { watchRails, watchSupply, zeroAdc } from './power/windows';
import { Code, Mode, Origin, SettingsSource } from './state/codes';
import { Crashes } from './state/crashes';
import { Log } from './state/log';
import { Kept, Retained, Upload } from './state/retained';
import { Settings, SETTINGS_VERSION } from './state/settings';
import { parseSettings, Store, usablePart } from './state/store';

export enum Restart {
  None = 0,
  Reboot = 1,
  Bootloader = 2,
}

/** The device as its users see it. The console, DDC/CI and the buttons all act through this. */
export class Controller {
  build: BuildTable;
  settings: Settings;
  settingsSource = SettingsSource.Defaults;
  startReason: StartReason;
  log: Log;
  sequencer: Sequencer;
  hpd: HpdMonitor;
  edid: EdidServer;
  store: Store;
  /** Null on a board with a bridge. */
  source: DirectSource = null;
  /** As of the event in hand. */
  levels = 0;
  nowMs = 0;
  restart = Restart.None;
  /** Where `selftest off` goes back to. */
  modeBeforeTest = Mode.Off;
  backlightWanted = true;
  /** The power mode that DDC/CI last wrote; 0 once anything else has asked for a mode. */
  ddcPowerMode = 0;
  /** When the supply's window was last defined. */
  supplyWatchedMs = 0;

  private backlight: Backlight;
  private isBacklightHeld = false;
  private settingsChanged = false;
  /** A new panel is not powered until the source has been told of it. */
  private awaitsHotPlug = false;

  constructor(
    public board: Board,
    private retained: Retained,
    private crashes: Crashes,
  ) {
    this.build = JSON.parse(board.read(Area.Resource, 0).toString());
    this.startReason = board.startReason();
    this.log = new Log(retained);
    this.hpd = new HpdMonitor(this.log);
    this.sequencer = new Sequencer(board, this.build, this.log);
    this.backlight = new Backlight(board);
    this.edid = new EdidServer(board, retained);
    this.store = new Store(board);
  }

  async start(): Promise<void> {
    const { retained, sequencer } = this;
    this.log.add(Code.Start, this.startReason);
    this.loadSettings();
    zeroAdc(this.board, this.build);
    this.connectPanel();
    sequencer.cableSeen = (this.levels & (1 << Signal.PanelPresent)) !== 0;

    // After a crash, go on as before: a panel that was switched off stays off.
    const startMode = this.settings.autostart ? Mode.On : Mode.Off;
    sequencer.want(retained.settings() !== '' ? retained.bytes[Kept.Mode] : startMode);
    this.wantBacklight(retained.bytes[Kept.BacklightOff] === 0);
    this.crashes.forgetLater(this.nowMs);
    if (this.crashes.areTooMany()) {
      sequencer.want(Mode.Off);
      sequencer.raise(Code.Crashes, 0);
    }
    retained.putByte(Kept.Mode, sequencer.wanted);
    this.settingsChanged = true;

    // The board kept serving through a crash, and a hot-plug would only upset the source.
    if (this.levels & (1 << Signal.SourceHpd) && retained.bytes[Kept.HotPlugDue] === 0) return;
    await this.hotPlug(this.settings.customEdid ? this.board.read(Area.Edid, 0) : this.panelEdid(), true);
  }

  /** Does whatever has become due. Called after every event. */
  async update(): Promise<void> {
    const { sequencer, settings, edid, store } = this;
    if (this.source) this.source.update();
    if (this.settingsChanged) {
      this.settingsChanged = false;
      this.board.pause();
      this.retained.putSettings(JSON.stringify(settings.toStored()));
    }
    const restarts = this.restart !== Restart.None;
    store.update(settings, this.nowMs, restarts);
    const isOff = sequencer.phase === Phase.Off;
    if (edid.due && (isOff || (sequencer.plan.mode !== Mode.On && !edid.waiting)))
      await this.hotPlug(edid.due, false);
    if (isOff) {
      if (settings.panel !== sequencer.panel) this.connectPanel();
      if (restarts && !store.writing) return this.board.restart(this.restart === Restart.Bootloader);
    }
    edid.update();
    if (!edid.due && edid.raiseAtUs === 0) this.awaitsHotPlug = false;
    const mustBeOff = restarts || edid.due !== null || this.awaitsHotPlug || this.isHeldOff();
    sequencer.update(settings, mustBeOff || settings.panel !== sequencer.panel, this.nowMs);
    this.crashes.update(this.nowMs);
  }

  /** Whether `update` has anything to do that no event will bring about. */
  hasTimers(): boolean {
    return this.store.brightness >= 0 || this.edid.raiseAtUs > 0 || this.crashes.forgetAtMs > 0;
  }

  /** No supply is known to be safe, because the stored choice of panel could not be read. */
  isHeldOff(): boolean {
    const trustedMv = this.settings.trustedMv;
    return trustedMv !== null && trustedMv[1] === 0;
  }

  request(mode: Mode, origin: Origin): void {
    if (mode !== this.sequencer.wanted) {
      this.log.add(Code.Request, mode, origin);
      this.modeBeforeTest = this.sequencer.wanted;
    }
    if (this.sequencer.fault === Code.Crashes) this.crashes.forget();
    this.ddcPowerMode = 0;
    this.sequencer.want(mode);
    this.retained.putByte(Kept.Mode, mode);
    // A backlight that is off comes back with the next power-up, and not on the way down.
    if (mode === Mode.On || mode === Mode.SelfTest) this.wantBacklight(true);
  }

  /** The user says that the chosen panel is the one connected. */
  confirmPanel(): void {
    const settings = this.settings;
    if (!settings.trustedMv) return;
    settings.trustedMv = null;
    this.settingsChanged = true;
    if (settings.panel === this.sequencer.panel) this.watchSupply();
    this.store.saveChoice(settings);
  }

  wantBacklight(wanted: boolean): void {
    this.backlightWanted = wanted;
    this.retained.putByte(Kept.BacklightOff, wanted ? 0 : 1);
    this.holdBacklight(this.isBacklightHeld);
  }

  /** Keeps the backlight off whatever the user wants, while the panel may be another. */
  holdBacklight(held: boolean): void {
    this.isBacklightHeld = held;
    this.board.set(Signal.Backlight, this.backlightWanted && !held ? Level.High : Level.Low);
  }

  /** Gives what is wrong with the value, or "". */
  fadeTo(brightness: number, origin: Origin): string {
    const problem = this.settings.panel.noDimming || this.settings.setBrightness(brightness);
    if (problem !== '') return problem;
    this.applyBacklight(this.sequencer.phase === Phase.Lit);
    if (origin !== Origin.Console) this.keepBrightness();
    return '';
  }

  /** A store that could not be read is left as it is until the user has spoken. */
  keepBrightness(): void {
    if (!this.isHeldOff()) this.store.keepBrightness(this.settings.brightness, this.nowMs);
  }

  applyBacklight(fade: boolean): void {
    this.settingsChanged = true;
    // While the old panel powers down, it keeps its own PWM.
    if (this.settings.panel === this.sequencer.panel) this.backlight.apply(this.settings, fade, this.nowMs);
  }

  applyTiming(): void {
    this.settingsChanged = true;
    this.sequencer.retune(this.settings);
  }

  setAutostart(autostart: boolean): void {
    this.settings.autostart = autostart;
    this.settingsChanged = true;
  }

  /** The new panel starts from its own defaults and EDID, once the old one is down. `isSure`: it has named itself. */
  async choosePanel(index: number, isSure?: boolean): Promise<void> {
    if (index === this.panelIndex()) return isSure ? this.confirmPanel() : undefined;
    const last = this.settings;
    this.settings = this.defaultSettings(index);
    this.settings.follow(last);
    if (isSure) this.settings.trustedMv = null;
    this.log.add(Code.PanelChanged, index);
    const wanted = this.sequencer.wanted;
    if (wanted === Mode.Aux || wanted === Mode.SelfTest) this.request(Mode.Off, Origin.Console);
    this.awaitsHotPlug = true;
    await this.changeEdid(null);
    // The old choice must not come back with the next power cut, nor with a crash in this write.
    this.retained.putSettings(JSON.stringify(this.settings.toStored()));
    this.store.saveChoice(this.settings);
  }

  /** The choice of panel stays: it says what is plugged in, and a wrong one can do harm. */
  async restoreDefaults(): Promise<void> {
    const { panel, customEdid, trustedMv } = this.settings;
    this.settings = this.defaultSettings(this.panelIndex(), panel);
    this.settings.trustedMv = trustedMv;
    this.board.pause();
    this.applyBacklight(false);
    this.applyTiming();
    if (customEdid) await this.changeEdid(null);
  }

  /** Serves `edid`, or the panel's own for null. */
  async changeEdid(edid: Buffer): Promise<void> {
    this.settings.customEdid = edid !== null;
    this.retained.putByte(Kept.Upload, edid ? Upload.Unsaved : Upload.Saved);
    this.settingsChanged = true;
    this.log.add(Code.EdidChanged);
    await this.edid.change(edid || this.panelEdid());
  }

  /** What a reset would bring back. */
  savedSettings(): Settings {
    const panel = this.settings.panel;
    const stored = this.store.usable && parseSettings(this.store.json());
    const taken = stored && usablePart(stored);
    const saved =
      stored && taken === stored ? new Settings(panel) : this.defaultSettings(this.panelIndex(), panel);
    this.board.pause();
    if (taken) saved.adopt(taken);
    this.board.pause();
    return saved;
  }

  hasUnsavedUpload(): boolean {
    return this.retained.bytes[Kept.Upload] !== Upload.Saved;
  }

  save(): void {
    if (this.hasUnsavedUpload()) this.retained.putByte(Kept.Upload, Upload.Saving);
    // Any EDID but the build's is stored, because the board serves it before the program runs.
    this.store.saveAll(this.settings, this.settings.customEdid || this.panelIndex() !== 0);
  }

  onSaved(ok: boolean): void {
    this.store.writing = false;
    this.log.add(Code.Saved, ok ? 1 : 0);
    if (this.retained.bytes[Kept.Upload] === Upload.Saving)
      this.retained.putByte(Kept.Upload, ok ? Upload.Saved : Upload.Unsaved);
    if (!ok) return;
    this.store.usable = true;
    this.settingsSource = SettingsSource.Stored;
  }

  private panelIndex(): number {
    return this.build.panelIds.indexOf(this.settings.panel.id);
  }

  private panelEdid(): Buffer {
    return this.board.read(Area.Resource, 2 + 2 * this.panelIndex());
  }

  private readPanel(index: number): PanelTable {
    return JSON.parse(this.board.read(Area.Resource, 1 + 2 * index).toString());
  }

  private defaultSettings(index: number, panel?: PanelTable): Settings {
    const settings = new Settings(panel || this.readPanel(index));
    this.board.pause();
    if (index === 0) settings.adopt(this.build.defaults);
    return settings;
  }

  /** Makes them the settings in use, if they can be. */
  private adopt(stored: StoredSettings): SettingsSource {
    if (!stored) return SettingsSource.Corrupt;
    if (stored.version !== 1 && stored.version !== SETTINGS_VERSION) return SettingsSource.UnknownVersion;
    const { chosenPanel, trustedMv } = stored;
    const index = this.build.panelIds.indexOf(chosenPanel || stored.panel);
    if (index < 0) return SettingsSource.OtherBuild;
    const taken = usablePart(stored);
    const settings = taken === stored ? new Settings(this.readPanel(index)) : this.defaultSettings(index);
    const problems = settings.adopt(taken);
    settings.trustedMv = trustedMv || null;
    this.settings = settings;
    return problems.length > 0 ? SettingsSource.OutOfRange : SettingsSource.Stored;
  }

  private loadSettings(): void {
    const json = this.store.json();
    const source =
      json === '' ? (this.board.storeState() as number as SettingsSource) : this.adopt(parseSettings(json));
    this.store.usable = !!this.settings;
    // After a crash, the settings that were in use win.
    const kept = this.retained.settings();
    if (kept !== '') this.adopt(parseSettings(kept));
    if (!this.settings) {
      this.settings = this.defaultSettings(0);
      // The store may have named another panel than the build's, with a lower supply.
      if (source !== SettingsSource.Defaults) this.settings.trustedMv = [0, 0];
    }
    this.settingsSource = source;
    if (source > SettingsSource.Stored) this.log.add(Code.SettingsProblem, source);
  }

  private async hotPlug(edid: Buffer, atStart: boolean): Promise<void> {
    await this.edid.hotPlug(edid, atStart);
    if (this.edid.failed) this.sequencer.record(Code.Eeprom, 0);
  }

  private watchSupply(): void {
    this.supplyWatchedMs = this.nowMs;
    watchSupply(this.board, this.settings.supplyRangeMv());
  }

  private connectPanel(): void {
    const { board, settings, sequencer } = this;
    sequencer.panel = settings.panel;
    sequencer.retries.reset();
    watchRails(board, this.build);
    this.watchSupply();
    if (settings.panel.noBacklightOff && !this.backlightWanted) this.wantBacklight(true);
    this.applyBacklight(false);
  }
}
