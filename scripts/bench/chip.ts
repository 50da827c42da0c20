// Where the RP2040 image spends its cycles, in the emulator: node scripts/run.js bench/chip
import { addressOf } from '../../lib/build/native/symbols.js';
import { RAM_BASE } from '../../host-sim/targets/rp2040/memory.js';
import { Rig } from './images/rig.js';

const CYCLES_PER_MS = 125_000;
const IDLE_MS = 1000;
const COMMANDS = ['status', 'status json', 'help', 'brightness 30', 'duty 12.5', 'timing', 'log', 'edid'];
const NAMED_IN_FLASH = 6;

const rig = await Rig.create({ slowdown: 1 });

function profile(name: string, work: () => void): void {
  const profiler = rig.target.chip.profile();
  const startMs = rig.nowMs;
  work();
  const functions = profiler.bySymbol();
  const inFlash = functions.filter((entry) => (rig.image.symbols.get(entry.name)?.address ?? 0) < RAM_BASE);
  const sum = (entries: { cycles: number }[]): number =>
    entries.reduce((total, { cycles }) => total + cycles, 0);
  const percent = (part: number, whole: number): string => `${((100 * part) / whole).toFixed(1)} %`;
  const awake = percent(sum(functions), (rig.nowMs - startMs) * CYCLES_PER_MS);
  console.log(
    `${name}: awake ${awake} of the time; ${percent(sum(inFlash), sum(functions))} of that in flash`,
  );
  for (const entry of inFlash.slice(0, NAMED_IN_FLASH))
    console.log(`${percent(entry.cycles, sum(functions)).padStart(10)}  ${entry.name}`);
}

function printStack(name: string, stack: { lowest: number }): void {
  const [bottom, top] = ['bottom', 'top'].map((end) => addressOf(rig.image.symbols, `${name}_stack_${end}`));
  console.log(`Deepest ${name} stack: ${top - stack.lowest} of ${top - bottom} bytes`);
}

profile('Power-up', () => rig.untilLit());
rig.untilQuiet();
profile('Lit and idle', () => rig.bench.runFor(IDLE_MS));
profile('Console commands', () => COMMANDS.forEach((line) => rig.command(line)));
rig.command('save');
printStack('thread', rig.target.chip.cpu.stacks.process);
printStack('handler', rig.target.chip.cpu.stacks.main);
