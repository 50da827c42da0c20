// The VM's own tables of opcodes and builtins, read from its constants. The addresses are those of the one
// module that vm-module.ts accepts.
import { vmModuleBytes } from '../vm-module.js';

export interface Opcode {
  operands: number;
  isStatement: boolean;
  takesNumber: boolean;
  /** Its handler's place in the module's table of functions. */
  entry: number;
}

export interface Member {
  name: string;
  /** A function's place in the module's table of functions. */
  entry?: number;
  /** The number of the builtin object that it is, such as a class's prototype. */
  object?: number;
}

export interface VmTables {
  opcodes: Opcode[];
  /** The strings that bytecode gives by number. They include every builtin's name. */
  strings: string[];
  /** The members of each builtin object. */
  objects: Member[][];
}

const OPCODES = { count: 95, traitsAt: 18808, handlersAt: 18912 };
const TRAIT = { operands: 0x0f, isStatement: 0x10, takesNumber: 0x20 };
const STRINGS = { count: 226, at: 17904 };
const OBJECTS = { count: 44, at: 15392, bytes: 12, members: 8 };
const FUNCTIONS = { first: 50000, at: 16272, bytes: 8, entry: 4 };

function initialMemory(): Buffer {
  const module = new WebAssembly.Module(vmModuleBytes());
  const imports: Record<string, Record<string, () => void>> = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module))
    (imports[from] ??= {})[name] = (): void => {};
  return Buffer.from((new WebAssembly.Instance(module, imports).exports.memory as WebAssembly.Memory).buffer);
}

function readTables(memory: Buffer): VmTables {
  const word = (at: number): number => memory.readUInt32LE(at);
  const each = <Item>({ count }: { count: number }, read: (index: number) => Item): Item[] =>
    Array.from({ length: count }, (_, index) => read(index));

  const opcodes = each(OPCODES, (code) => {
    const traits = memory[OPCODES.traitsAt + code];
    return {
      operands: traits & TRAIT.operands,
      isStatement: (traits & TRAIT.isStatement) !== 0,
      takesNumber: (traits & TRAIT.takesNumber) !== 0,
      entry: word(OPCODES.handlersAt + 4 * code),
    };
  });
  const strings = each(STRINGS, (index) => {
    const at = word(STRINGS.at + 4 * index);
    return memory.toString('latin1', at, memory.indexOf(0, at));
  });
  const objects = each(OBJECTS, (index) => {
    const members: Member[] = [];
    for (let at = word(OBJECTS.at + index * OBJECTS.bytes + OBJECTS.members); at && word(at); at += 4) {
      const [name, number] = [strings[memory.readUInt16LE(at)], memory.readUInt16LE(at + 2)];
      const functionAt = FUNCTIONS.at + (number - FUNCTIONS.first) * FUNCTIONS.bytes;
      members.push(
        number < FUNCTIONS.first
          ? { name, object: number }
          : { name, entry: word(functionAt + FUNCTIONS.entry) },
      );
    }
    return members;
  });
  return { opcodes, strings, objects };
}

let tables: VmTables | undefined;

export const vmTables = (): VmTables => (tables ??= readTables(initialMemory()));
