// Each figure of the benchmark. Times are the chip's own, so they are the same on every machine.
import { vmHeapUse } from '../../../lib/build/vm-heap.js';
import { listPanels, loadPanel } from '../../../lib/catalogue/index.js';
import { FIRST_STATEMENT, HOLD_US, LIST_UNDER_LOAD, LOOPS, STRETCHES, TURNS } from './probes.js';
import { phasesMs, Rig, type Setup } from './rig.js';

const EDID_HEADER = '00ffffffffffff00';
const DDC_CI_GET_BRIGHTNESS = 'w5@0x37 0x51 0x82 0x01 0x10 0xac';
const DDC_CI_GET_REPLY = '6e8802';

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
const lastEdgeMs = (rig: Rig, ...edge: Parameters<Rig['recording']['edgesMs']>): number =>
  rig.recording.edgesMs(...edge).at(-1) ?? NaN;

/** The LED's edges after the blink of the start. */
const probeLedMs = (rig: Rig, level: 0 | 1): number[] => rig.recording.edgesMs('STATUS_LED', level).slice(1);

/** The lines that upload an EDID of eight blocks. */
function largestEdidUpload(): string[] {
  const edid = Buffer.alloc(1024);
  edid.set(loadPanel('G156HAN03.0').edid);
  edid[126] = 7;
  for (let at = 0; at < edid.length; at += 128) {
    if (at > 0) edid.set([0x02, 0x03, 0x04], at);
    edid[at + 127] = -edid.subarray(at, at + 127).reduce((sum, byte) => sum + byte);
  }
  const rows = edid.toString('hex').match(/.{128}/g) ?? [];
  return [`edid begin ${edid.length}`, ...rows.map((row) => `edid data ${row}`), 'edid commit'];
}

/** The store that takes longest to check: the largest record, in both sectors. */
async function fullStore(): Promise<Uint8Array> {
  const rig = await Rig.create({ slowdown: 1 });
  for (const line of [...largestEdidUpload(), 'save', 'brightness 40', 'save']) rig.command(line);
  return rig.bench.world.flash.bytes;
}

/** To the START of the first read that is answered, with a full store. */
export async function resetToEdidMs(setup: Setup): Promise<number> {
  const rig = await Rig.create({ ...setup, store: await fullStore() });
  rig.do(`set i2c-khz ${rig.topKHz}`);
  let startMs = 0;
  rig.until(() => {
    startMs = rig.nowMs;
    return rig.transfer('w1@0x50 0x00 r8') === EDID_HEADER;
  }, 0.001);
  return startMs;
}

export async function resetToFirstStatementMs(setup: Setup): Promise<number> {
  const rig = await Rig.create({ ...setup, store: await fullStore(), probe: FIRST_STATEMENT });
  rig.until(() => probeLedMs(rig, 1).length > 0);
  return probeLedMs(rig, 1)[0];
}

export async function edidToSourceHpdMs(setup: Setup): Promise<number> {
  const rig = await Rig.create({ ...setup, store: await fullStore() });
  rig.until(() => rig.bench.world.level('SOURCE_HPD'));
  return lastEdgeMs(rig, 'SOURCE_HPD', 1) - (await resetToEdidMs(setup));
}

/** Keeps the console, the fader, the DDC wires and sometimes the flash at work for the next 60 ms or more. */
function makeBusy(rig: Rig, trial: number): void {
  rig.do(`type brightness ${trial % 2 ? 90 : 10}`);
  if (trial % 4 === 0) rig.do('type save');
  rig.do(`flood 4 ${trial % 3 ? 'status' : 'help'}`);
  rig.do(`set i2c-khz ${rig.topKHz}`);
  for (let read = 0; read < 20; read++) rig.do('i2c w1@0x50 0x00 r128');
}

export async function hpdToBacklightOffMs(setup: Setup, trials = 48): Promise<number> {
  const rig = await Rig.create(setup);
  rig.command('freq 10000');
  const times = phasesMs(trials, 50).map((phaseMs, trial) => {
    rig.untilLit();
    rig.untilQuiet();
    makeBusy(rig, trial);
    rig.bench.runFor(5 + phaseMs);
    rig.do('hpd-low 10');
    rig.until(() => !rig.bench.world.level('BL_ENABLE'), 0.1);
    const ms = lastEdgeMs(rig, 'BL_ENABLE', 0) - lastEdgeMs(rig, 'HPD', 0);
    // Or the firmware would take so many unplugs for a bad cable, and wait longer.
    rig.untilQuiet();
    for (const line of ['off', 'on']) rig.command(line);
    return ms;
  });
  return Math.max(...times);
}

/** Transfers, each with what it must read. The short ones give the handlers most to do. */
function ddcTraffic(): [transfer: string, read: string][] {
  const edid = Buffer.from(loadPanel('G156HAN03.0').edid);
  const byteAt = (offset: number): string => edid.toString('hex', offset, offset + 1);
  return [
    ['w1@0x50 0 r128', edid.toString('hex')],
    [DDC_CI_GET_BRIGHTNESS, ''],
    ...Array.from({ length: 16 }, (_, at): [string, string] => [
      `w1@0x50 ${8 + at} r1 w1@0x30 0 w1@0x37 0 r1@0x50`,
      byteAt(8 + at) + byteAt(9 + at),
    ]),
  ];
}

const LOAD_ROUNDS = 600;

/** Gives a rig on which a list has run for over 3 s under every load, with DDC never idle. */
export async function underLoad(
  setup: Setup,
  kHz?: number,
  prepare?: (rig: Rig) => void,
): Promise<{ rig: Rig; isDdcRight: boolean }> {
  const rig = await Rig.create({ ...setup, probe: LIST_UNDER_LOAD });
  rig.do(`set i2c-khz ${kHz ?? rig.topKHz}`);
  rig.until(() => rig.bench.world.level('LCD_VCC_EN'));
  prepare?.(rig);
  const traffic = ddcTraffic();
  const { i2c } = rig.bench.world;
  const topUp = (): void => {
    if (!i2c.isBusy()) for (const [transfer] of traffic) rig.do(`i2c ${transfer}`);
    rig.bench.clock.after(5000, topUp);
  };
  topUp();
  for (const [round, phaseMs] of phasesMs(LOAD_ROUNDS, 1).entries()) {
    rig.do(`flood 2 ${'x'.repeat(60)}`);
    rig.do(`supply ${round % 2 ? 11 : 13} 5`);
    rig.do('video-loss 1.3');
    rig.bench.runFor(5 + phaseMs);
  }
  const saved = rig.bench.world.flash.bytes.some((byte) => byte !== 0xff);
  if (!saved || rig.text === '' || rig.recording.edgesMs('BL_PWM', 1).length < 50_000)
    throw new Error('the probe did not keep the board busy');
  const finished = rig.bench.i2cResults.slice(0, -traffic.length);
  return {
    rig,
    isDdcRight: finished.every(({ acked, read }, at) => acked && read === traffic[at % traffic.length][1]),
  };
}

/** With `kHz`, DDC runs at that speed, and need not be answered. */
export async function listLatenessUs(setup: Setup, kHz?: number): Promise<number> {
  const { rig, isDdcRight } = await underLoad(setup, kHz);
  if (kHz === undefined && !isDdcRight) throw new Error('DDC went wrong');
  const edgesNs = rig.recording.waveforms.get('LCD_VCC_EN')?.timesNs.slice(1) ?? [];
  const lateUs = edgesNs.slice(1).map((ns, index) => (ns - edgesNs[index]) / 1000 - HOLD_US);
  if (lateUs.length < 2000 || Math.min(...lateUs) < 0)
    throw new Error('the list stopped, or an edge was early');
  return Math.max(...lateUs);
}

/** The worst of the eDP panels whose T8 is the usual 50 ms, with the console busy. */
export async function videoToBacklightMs(setup: Setup): Promise<number> {
  const times: number[] = [];
  for (const { id } of listPanels().filter(({ link, timing }) => link === 'edp' && timing.T8.minMs === 50)) {
    const rig = await Rig.create({ ...setup, panel: id });
    for (const [trial, phaseMs] of phasesMs(4, 10).entries()) {
      rig.until(() => rig.bench.world.level('VIDEO'));
      rig.bench.runFor(phaseMs);
      makeBusy(rig, trial);
      rig.untilLit();
      times.push(lastEdgeMs(rig, 'BL_ENABLE', 1) - lastEdgeMs(rig, 'VIDEO', 1));
      rig.untilQuiet();
      rig.command('off');
      rig.until(() => !rig.bench.world.level('LCD_VCC_EN'));
      rig.command('on');
    }
  }
  return Math.max(...times);
}

/** Means, so garbage collection is included. The call adds to a field, and is net of the loop round it. */
export async function vmSpeedUs(setup: Setup): Promise<{ call: number; loop: number }> {
  const rig = await Rig.create({ ...setup, probe: LOOPS });
  rig.until(() => probeLedMs(rig, 0).length === 4 * STRETCHES, 20);
  const rises = probeLedMs(rig, 1);
  const lengthsMs = probeLedMs(rig, 0).map((ms, index) => ms - rises[index]);
  const [nothing, empty, adding, calling] = [0, 1, 2, 3].map(
    (kind) => (mean(lengthsMs.filter((_, index) => index % 4 === kind)) * 1000) / TURNS,
  );
  return { call: calling - empty, loop: adding - nothing };
}

/** The worst of many, from the terminal's write to its reading "ok", over USB. */
export async function statusMs(setup: Setup): Promise<number> {
  const rig = await Rig.create(setup);
  rig.untilLit();
  rig.untilQuiet();
  const times = phasesMs(100, 60).map((phaseMs) => {
    rig.bench.runFor(phaseMs);
    return rig.command('status');
  });
  return Math.max(...times);
}

/** The worst of many: from the STOP of a request to the START of the first read that gets the reply. */
export async function ddcCiReplyMs(setup: Setup): Promise<number> {
  const rig = await Rig.create(setup);
  rig.do(`set i2c-khz ${rig.topKHz}`);
  rig.untilLit();
  rig.untilQuiet();
  const times = phasesMs(60, 100).map((phaseMs, trial) => {
    const value = trial % 2 ? 90 : 10;
    const checksum = [0x6e, 0x51, 0x84, 0x03, 0x10, 0, value].reduce((sum, byte) => sum ^ byte);
    rig.transfer(`w7@0x37 0x51 0x84 0x03 0x10 0 ${value} ${checksum}`);
    // A host waits 50 ms after a Set, and the fade lasts 250.
    rig.bench.runFor(50 + phaseMs);
    rig.transfer(DDC_CI_GET_BRIGHTNESS);
    const askedMs = rig.nowMs;
    let readMs = askedMs;
    rig.until(() => {
      readMs = rig.nowMs;
      return rig.transfer('r11@0x37').startsWith(DDC_CI_GET_REPLY);
    }, 0.1);
    return readMs - askedMs;
  });
  return Math.max(...times);
}

/** The most that a collection would keep, at any call to the board during the commands that need most. */
export async function peakHeapPercent(setup: Setup): Promise<number> {
  const rig = await Rig.create(setup);
  rig.untilLit();
  const memory = rig.target.variable('vm_memory');
  const inCall = rig.target.variable('vm_in_call');
  const upload = largestEdidUpload();
  // The others run while an upload holds its buffer.
  const others = ['help', 'status', 'status json', 'timing', 'log', 'edid dump', 'brightness 20', 'save'];
  const lines = [...upload.slice(0, -1), ...others, 'panel B156HW03-V0', ...upload, 'save', 'defaults'];
  let peak = 0;
  for (const line of lines) {
    let wasInCall = false;
    rig.text = '';
    rig.bench.typeLine(line);
    rig.until(() => {
      if (inCall[0] && !wasInCall) {
        const { liveBytes, heapBytes } = vmHeapUse(memory);
        peak = Math.max(peak, liveBytes / heapBytes);
      }
      wasInCall = inCall[0] !== 0;
      return rig.text.endsWith('ok\r\n');
    }, 0.001);
  }
  return 100 * peak;
}
