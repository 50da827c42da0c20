// RISC-V's 16-bit instructions, each as the 32-bit one that it stands for.

export enum Opcode {
  Load = 0x03,
  Fence = 0x0f,
  Immediate = 0x13,
  Auipc = 0x17,
  Store = 0x23,
  Register = 0x33,
  Lui = 0x37,
  Branch = 0x63,
  Jalr = 0x67,
  Jal = 0x6f,
  System = 0x73,
}

const ILLEGAL = 0;
const EBREAK = 0x00100073;
const SP = 2;
const WORD = 2;

const typeI = (opcode: Opcode, funct: number, rd: number, rs1: number, value: number): number =>
  (value << 20) | (rs1 << 15) | (funct << 12) | (rd << 7) | opcode;
const typeR = (funct7: number, funct: number, rd: number, rs1: number, rs2: number): number =>
  typeI(Opcode.Register, funct, rd, rs1, (funct7 << 5) | rs2);
const storeWord = (rs1: number, rs2: number, offset: number): number =>
  typeI(Opcode.Store, WORD, offset & 31, rs1, (offset & ~31) | rs2);
const branch = (funct: number, rs1: number, by: number): number =>
  typeI(Opcode.Branch, funct, (by & 30) | ((by >> 11) & 1), rs1, ((by >> 1) & 0x800) | (by & 0x7e0));
const jump = (rd: number, by: number): number =>
  (by & 0x800ff000) | ((by & 0x7fe) << 20) | ((by & 0x800) << 9) | (rd << 7) | Opcode.Jal;

/** `places` says which bit of the value each of bits 12 down to 2 is; -1 for none. */
function gather(half: number, places: number[], signed = false): number {
  const value = places.reduce(
    (sum, place, at) => (place < 0 ? sum : sum | (((half >> (12 - at)) & 1) << place)),
    0,
  );
  return signed ? (value << (31 - places[0])) >> (31 - places[0]) : value;
}

const N = -1;
const SMALL = [5, N, N, N, N, N, 4, 3, 2, 1, 0];
const WORD_OFFSET = [5, 4, 3, N, N, N, 2, 6];
const JUMP_OFFSET = [11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5];
const BRANCH_OFFSET = [8, 4, 3, N, N, N, 7, 6, 2, 1, 5];

function arithmetic(half: number, rd: number, rs2: number): number {
  const kind = (half >> 10) & 3;
  if (kind === 2) return typeI(Opcode.Immediate, 7, rd, rd, gather(half, SMALL, true));
  if (half & 0x1000) return ILLEGAL;
  if (kind < 2) return typeI(Opcode.Immediate, 5, rd, rd, (kind << 10) | gather(half, SMALL));
  const operation = (half >> 5) & 3;
  return typeR(operation === 0 ? 0x20 : 0, [0, 4, 6, 7][operation], rd, rd, rs2);
}

function jumpOrAdd(isLinking: boolean, rd: number, rs2: number): number {
  if (rs2 !== 0) return typeR(0, 0, rd, isLinking ? rd : 0, rs2);
  if (rd === 0) return isLinking ? EBREAK : ILLEGAL;
  return typeI(Opcode.Jalr, 0, isLinking ? 1 : 0, rd, 0);
}

/** Gives 0, which is illegal, for one that RV32IMC does not have. */
export function expand(half: number): number {
  const [rd, rs2] = [(half >> 7) & 31, (half >> 2) & 31];
  const [shortRd, shortRs2] = [8 + (rd & 7), 8 + (rs2 & 7)];
  const small = gather(half, SMALL, true);
  const addTo = (to: number, from: number, value: number): number =>
    typeI(Opcode.Immediate, 0, to, from, value);
  const unlessZero = (value: number, make: (value: number) => number): number =>
    value ? make(value) : ILLEGAL;
  switch (((half & 3) << 3) | (half >> 13)) {
    case 0o00:
      return unlessZero(gather(half, [5, 4, 9, 8, 7, 6, 2, 3]), (value) => addTo(shortRs2, SP, value));
    case 0o02:
      return typeI(Opcode.Load, WORD, shortRs2, shortRd, gather(half, WORD_OFFSET));
    case 0o06:
      return storeWord(shortRd, shortRs2, gather(half, WORD_OFFSET));
    case 0o10:
      return addTo(rd, rd, small);
    case 0o11:
      return jump(1, gather(half, JUMP_OFFSET, true));
    case 0o12:
      return addTo(rd, 0, small);
    case 0o13:
      if (rd !== SP) return unlessZero(small, (value) => (value << 12) | (rd << 7) | Opcode.Lui);
      return unlessZero(gather(half, [9, N, N, N, N, N, 4, 6, 8, 7, 5], true), (value) =>
        addTo(SP, SP, value),
      );
    case 0o14:
      return arithmetic(half, shortRd, shortRs2);
    case 0o15:
      return jump(0, gather(half, JUMP_OFFSET, true));
    case 0o16:
    case 0o17:
      return branch((half >> 13) & 1, shortRd, gather(half, BRANCH_OFFSET, true));
    case 0o20:
      return small < 0 ? ILLEGAL : typeI(Opcode.Immediate, 1, rd, rd, small);
    case 0o22:
      return unlessZero(rd, () =>
        typeI(Opcode.Load, WORD, rd, SP, gather(half, [5, N, N, N, N, N, 4, 3, 2, 7, 6])),
      );
    case 0o24:
      return jumpOrAdd((half & 0x1000) !== 0, rd, rs2);
    case 0o26:
      return storeWord(SP, rs2, gather(half, [5, 4, 3, 2, 7, 6]));
    default:
      return ILLEGAL;
  }
}
