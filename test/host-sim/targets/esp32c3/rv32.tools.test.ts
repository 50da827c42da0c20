// Our RV32 core against Unicorn's, which is QEMU's, one instruction at a time.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { expand } from '../../../../host-sim/targets/esp32c3/core/compressed.js';
import { CODE_BASE, DATA_BASE, Hart, run } from '../../../../host-sim/targets/esp32c3/core/rv32.js';
import { Dice } from '../../../proof/dice.js';

const DATA_AT = 0x5e000;
const DATA_BYTES = 0x2000;
const DATA_MIDDLE = DATA_BASE + DATA_AT + DATA_BYTES / 2;
/** `npm run soak` takes every 16-bit instruction. */
const STRIDE = process.env.PANELCTL_SOAK ? 1 : 7;
const WORDS = 49_152 / STRIDE;

/** Reads the data, then cases of a PC, an instruction and 31 registers. Writes each one's PC and registers, then the data. */
const UNICORN = `
import sys, struct, ctypes
from unicorn import Uc, UcError, UC_ARCH_RISCV, UC_MODE_RISCV32, UC_HOOK_INTR
from unicorn.unicorn import _uc
from unicorn.riscv_const import UC_RISCV_REG_PC, UC_RISCV_REG_X0
uc = Uc(UC_ARCH_RISCV, UC_MODE_RISCV32)
uc.mem_map(${CODE_BASE - 2 ** 21}, ${2 ** 22})
uc.mem_map(${DATA_BASE + DATA_AT}, ${DATA_BYTES})
uc.mem_write(${DATA_BASE + DATA_AT}, sys.stdin.buffer.read(${DATA_BYTES}))
cases = list(struct.iter_unpack('<I4s124s', sys.stdin.buffer.read()))
for pc, code, _ in cases: uc.mem_write(pc, code)
state = (ctypes.c_uint32 * 32)()
names = (ctypes.c_int * 32)(UC_RISCV_REG_PC, *range(UC_RISCV_REG_X0 + 1, UC_RISCV_REG_X0 + 32))
places = (ctypes.c_void_p * 32)(*range(ctypes.addressof(state), ctypes.addressof(state) + 128, 4))
for pc, _, registers in cases:
    ctypes.memmove(state, struct.pack('<I', pc) + registers, 128)
    _uc.uc_reg_write_batch(uc._uch, names, places, 32)
    try:
        uc.emu_start(pc, 0, count=1)
        _uc.uc_reg_read_batch(uc._uch, names, places, 32)
    except UcError:
        state[0] = 0
    sys.stdout.buffer.write(bytes(state))
sys.stdout.buffer.write(uc.mem_read(${DATA_BASE + DATA_AT}, ${DATA_BYTES}))
`;

const dice = new Dice('rv32');
const anyWord = () => (dice.int(0, 0xffff) << 16) | dice.int(0, 0xffff);
const anyValue = () =>
  dice.oneIn(3) ? dice.pick(0, 1, -1, 31, 32, 2 ** 31 - 1, -(2 ** 31), 0xffff) : anyWord();
const inData = () => DATA_MIDDLE + 4 * dice.int(-256, 256);
const inCode = () => CODE_BASE + 0x1000 + dice.int(0, 0x1000);

/** Every register is one that the instruction can use, whichever it takes for its base. */
function halfCase(half: number) {
  const [quadrant, funct] = [half & 3, half >> 13];
  const isAccess = quadrant !== 1 && funct % 4 !== 0;
  const isJump = quadrant === 2 && funct === 4 && (half & 0x7c) === 0;
  return {
    word: half,
    registers: Array.from({ length: 32 }, isAccess ? inData : isJump ? inCode : anyValue),
  };
}

/** Under these masks: floating point, which this chip has not, and four codes that RV32 reserves but Unicorn 2.0 lets pass. */
const UNICORNS_ONLY = [
  [0x2001, 0x2000],
  [0xf003, 0x1002],
  [0xf803, 0x9001],
  [0xe003, 0x8000],
  [0xfc03, 0x9c01],
];
const isUnicornsOnly = (word: number) => UNICORNS_ONLY.some(([mask, code]) => (word & mask) === code);

function wordCase() {
  const opcode = dice.pick(0x03, 0x13, 0x13, 0x17, 0x23, 0x33, 0x33, 0x33, 0x37, 0x63, 0x67, 0x6f);
  let word = (anyWord() & ~0x7f) | opcode;
  const registers = Array.from({ length: 32 }, anyValue);
  const isShift = opcode === 0x13 && ((word >> 12) & 3) === 1;
  // QEMU has the bit-manipulation extensions in other codes of this field.
  if (opcode === 0x33 || isShift)
    word =
      (word & 0x1ffffff) | (dice.pick(0, 1, word & 0x2000 || (word & 0x5000) === 0x1000 ? 0 : 0x20) << 25);
  if (opcode === 0x33 && word >>> 25 === 0x20 && (word & 0x7000) === 0x4000) word &= 0x1ffffff;
  if (![0x03, 0x23, 0x67].includes(opcode)) return { word, registers };
  const base = dice.int(1, 31);
  const misalignment = (1 << Math.min((word >> 12) & 3, 2)) - 1;
  registers[base] = opcode === 0x67 ? inCode() : inData();
  word = (word & ~(31 << 15) & ~(misalignment << (opcode === 0x23 ? 7 : 20))) | (base << 15);
  return { word, registers };
}

test('the RV32 core computes what Unicorn does, and refuses the same instructions', () => {
  const halves = Array.from({ length: 65_536 }, (_, half) => half).filter((half) => (half & 3) !== 3);
  const cases = [
    ...halves.filter((_, at) => at % STRIDE === 0).map(halfCase),
    ...Array.from({ length: WORDS }, wordCase),
  ]
    .filter(({ word }) => !isUnicornsOnly(word))
    .map((each, at) => ({ ...each, pc: CODE_BASE + 4 * at }));
  const hart = new Hart();
  const data = hart.bytes.subarray(DATA_AT, DATA_AT + DATA_BYTES);
  data.forEach((_, at) => (data[at] = dice.int(0, 255)));
  expect(halves.filter(isUnicornsOnly).filter(expand)).toEqual([]);

  const input = Buffer.concat([
    data,
    ...cases.map(({ pc, word, registers }) =>
      Buffer.from(Int32Array.of(pc, word, ...registers.slice(1)).buffer),
    ),
  ]);
  const output = execFileSync('/usr/bin/python3', ['-c', UNICORN], { input, maxBuffer: 2 ** 26 });

  let refused = 0;
  const differences = cases.flatMap(({ pc, word, registers }, at) => {
    hart.words[(pc - CODE_BASE) / 4] = word;
    hart.x.set([0, ...registers.slice(1)]);
    hart.pc = pc;
    const ran = run(hart, 1) > 0;
    refused += Number(!ran);
    const theirs = Array.from({ length: 32 }, (_, index) => output.readInt32LE(128 * at + 4 * index));
    const ours = [hart.pc, ...hart.x.subarray(1)];
    const isAlike = ran ? ours.every((value, index) => value === theirs[index]) : theirs[0] === 0;
    return isAlike
      ? []
      : [`${(word >>> 0).toString(16)} ${ran ? 'ran' : 'refused'} ${theirs[0] === 0 ? 'refused' : 'ran'}`];
  });
  expect(differences.slice(0, 20)).toEqual([]);
  expect(Buffer.from(data).equals(output.subarray(-DATA_BYTES))).toBe(true);
  expect(refused / cases.length).toSatisfy((share) => share > 0.1 && share < 0.35);
});
