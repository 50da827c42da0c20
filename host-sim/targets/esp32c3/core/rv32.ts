// RV32IMC on RAM. It stops before an instruction that needs anything else, and leaves that to cpu.ts.
import { expand } from './compressed.js';

/** One RAM has two addresses. */
export const DATA_BASE = 0x3fc80000;
export const CODE_BASE = 0x40380000;
export const RAM_BYTES = 384 * 1024;

/** Filled as they are met. */
const expanded = new Int32Array(65536);

export class Hart {
  readonly x = new Int32Array(32);
  readonly bytes = new Uint8Array(RAM_BYTES);
  readonly halves = new Uint16Array(this.bytes.buffer);
  readonly words = new Int32Array(this.bytes.buffer);
  pc = 0;
  /** Offsets in RAM. A store between the first two, or from the third on, is left to the caller. */
  guardedFrom = 0;
  guardedTo = 0;
  writableBytes = RAM_BYTES;
  /** The instruction that `run` stopped before, and its length, which is 0 if the PC is not in RAM. */
  stoppedAt = 0;
  stoppedBytes = 0;
}

/** The upper half of an unsigned product. */
function highProduct(a: number, b: number): number {
  const [aLow, aHigh, bLow, bHigh] = [a & 0xffff, a >>> 16, b & 0xffff, b >>> 16];
  const middle = aHigh * bLow + aLow * bHigh + Math.floor((aLow * bLow) / 65536);
  return (aHigh * bHigh + Math.floor(middle / 65536)) | 0;
}

function multiplyOrDivide(funct: number, a: number, b: number): number {
  switch (funct) {
    case 0:
      return Math.imul(a, b);
    case 1:
      return (highProduct(a, b) - (a < 0 ? b : 0) - (b < 0 ? a : 0)) | 0;
    case 2:
      return (highProduct(a, b) - (a < 0 ? b : 0)) | 0;
    case 3:
      return highProduct(a, b);
    case 4:
      return b === 0 ? -1 : (a / b) | 0;
    case 5:
      return b === 0 ? -1 : ((a >>> 0) / (b >>> 0)) | 0;
    case 6:
      return b === 0 ? a : (a % b) | 0;
    default:
      return b === 0 ? a : ((a >>> 0) % (b >>> 0)) | 0;
  }
}

/**
 * Runs until it has spent `budget` cycles, and gives how many it has. With fewer, it has stopped before an instruction.
 * Each kind takes the most that was measured on a chip; docs/internals/esp32c3-emulator.md has the source.
 * Opcodes and addresses are literals here, because a test runner makes each use of an import a call.
 */
export function run(hart: Hart, budget: number): number {
  const { x, bytes, halves, words, guardedFrom, guardedTo, writableBytes } = hart;
  let pc = hart.pc | 0;
  let cycles = 0;
  let word = 0;
  let length = 0;
  running: while (cycles < budget) {
    const at = (pc - 0x40380000) | 0;
    length = 0;
    if (at < 0 || at >= 0x5fffe) break;
    word = halves[at >> 1];
    if ((word & 3) === 3) {
      word |= halves[(at >> 1) + 1] << 16;
      length = 4;
    } else {
      word = expanded[word] || (expanded[word] = expand(word));
      length = 2;
    }
    const funct = (word >> 12) & 7;
    const a = x[(word >> 15) & 31];
    let next = (pc + length) | 0;
    let value = 0;
    switch (word & 0x7f) {
      case 0x03: {
        const offset = (a + (word >> 20) - 0x3fc80000) | 0;
        if (offset < 0 || offset >= 0x60000 || offset & ((1 << (funct & 3)) - 1)) break running;
        if (funct === 2) value = words[offset >> 2];
        else if (funct === 4) value = bytes[offset];
        else if (funct === 5) value = halves[offset >> 1];
        else if (funct === 0) value = (bytes[offset] << 24) >> 24;
        else if (funct === 1) value = (halves[offset >> 1] << 16) >> 16;
        else break running;
        cycles++;
        break;
      }
      case 0x23: {
        const offset = (a + (((word >> 25) << 5) | ((word >> 7) & 31)) - 0x3fc80000) | 0;
        if (offset < 0 || offset >= writableBytes || offset & ((1 << funct) - 1) || funct > 2) break running;
        if (offset < guardedTo && offset >= guardedFrom) break running;
        const stored = x[(word >> 20) & 31];
        if (funct === 2) words[offset >> 2] = stored;
        else if (funct === 0) bytes[offset] = stored;
        else halves[offset >> 1] = stored;
        cycles++;
        pc = next;
        continue;
      }
      case 0x13:
      case 0x33: {
        const isRegister = (word & 0x20) !== 0;
        const b = isRegister ? x[(word >> 20) & 31] : word >> 20;
        const variant = isRegister || (funct & 3) === 1 ? word >>> 25 : 0;
        if (variant === 0) {
          if (funct === 0) value = (a + b) | 0;
          else if (funct === 7) value = a & b;
          else if (funct === 1) value = a << b;
          else if (funct === 5) value = (a >>> b) | 0;
          else if (funct === 6) value = a | b;
          else if (funct === 4) value = a ^ b;
          else if (funct === 2) value = a < b ? 1 : 0;
          else value = (a ^ (1 << 31)) < (b ^ (1 << 31)) ? 1 : 0;
        } else if (variant === 0x20 && funct === 0) value = (a - b) | 0;
        else if (variant === 0x20 && funct === 5) value = a >> b;
        else if (variant === 1 && isRegister) {
          value = multiplyOrDivide(funct, a, b);
          cycles += funct === 0 ? 1 : funct < 4 ? 4 : 33;
        } else break running;
        break;
      }
      case 0x63: {
        const b = x[(word >> 20) & 31];
        let holds: boolean;
        if (funct < 2) holds = a === b;
        else if (funct > 5) holds = (a ^ (1 << 31)) < (b ^ (1 << 31));
        else if (funct > 3) holds = a < b;
        else break running;
        if (holds === ((funct & 1) === 0)) {
          const by =
            ((word >> 31) << 12) | ((word << 4) & 0x800) | ((word >> 20) & 0x7e0) | ((word >> 7) & 30);
          next = (pc + by) | 0;
          cycles += 2 + ((next >> 1) & 1);
        }
        cycles++;
        pc = next;
        continue;
      }
      case 0x6f:
        value = next;
        next =
          (pc + (((word >> 31) << 20) | (word & 0xff000) | ((word >> 9) & 0x800) | ((word >> 20) & 0x7fe))) |
          0;
        cycles += 2;
        break;
      case 0x67:
        if (funct !== 0) break running;
        value = next;
        next = (a + (word >> 20)) & ~1;
        cycles += 2;
        break;
      case 0x37:
        value = word & ~0xfff;
        break;
      case 0x17:
        value = (pc + (word & ~0xfff)) | 0;
        break;
      default:
        break running;
    }
    x[(word >> 7) & 31] = value;
    x[0] = 0;
    cycles++;
    pc = next;
  }
  hart.pc = pc;
  hart.stoppedAt = word;
  hart.stoppedBytes = length;
  return cycles;
}
