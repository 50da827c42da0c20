// Refuses bytecode that names something that vm-cut.ts leaves out of the VM.
import { InputError } from '../../support/errors.js';
import { CUT_OBJECTS, CUT_OPCODES, cutName } from './vm-cut.js';
import { vmTables } from './vm-tables.js';

const HEADER = { functionsAt: 32, functionsBytes: 36 };
const FUNCTION_BYTES = 16;
const FIRST_SMALL_INT = 0x80;
const FIRST_LONG_NUMBER = 0xf8;
const OP = { object: 1, getElement: 24, setElement: 25, field: 26, string: 36 };
/** These read a field whose name no builtin has. */
const OTHER_FIELDS = [27, 28];
/** The opcodes that read a field of Object, Math and ds, with the numbers of those objects. */
const OBJECT_OF_OP: Record<number, number> = { 16: 1, 29: 0, 30: 21 };
/**
 * The prototypes of objects, arrays, buffers, strings, fibers, functions and errors, which a program has without
 * naming them. Only something that is cut could make a role, a packet, an image or a pin.
 */
const COMMON_PROTOTYPES = [2, 4, 6, 8, 12, 16, 28];

interface Step {
  code: number;
  number: number;
}

/** What is known of a value on the VM's stack: that it is a builtin object, or a builtin string. */
interface Operand {
  object?: number;
  text?: string;
}

function* readSteps(bytes: Buffer): Generator<Step> {
  const { opcodes } = vmTables();
  const first = bytes.readUInt32LE(HEADER.functionsAt);
  const last = first + bytes.readUInt32LE(HEADER.functionsBytes);
  for (let functionAt = first; functionAt < last; functionAt += FUNCTION_BYTES) {
    let at = bytes.readUInt32LE(functionAt);
    for (const end = at + bytes.readUInt32LE(functionAt + 4); at < end;) {
      const code = bytes[at++];
      if (code === 0) continue; // padding
      let number = code < FIRST_SMALL_INT && opcodes[code].takesNumber ? bytes[at++] : 0;
      if (number >= FIRST_LONG_NUMBER) {
        const length = (number & 3) + 1;
        number = bytes.readUIntBE(at, length);
        at += length;
      }
      yield { code, number };
    }
  }
}

/**
 * A member that is read straight from a builtin object is known exactly. Once such an object is stored or passed
 * on, any field or string with the name of one of its members counts.
 */
function cutThingsNamed(bytes: Buffer): string[] {
  const { opcodes, strings, objects } = vmTables();
  const found = new Set<string | undefined>();
  const looseObjects = new Set(COMMON_PROTOTYPES);
  const looseNames = new Set<string>();

  function release({ object, text }: Operand): void {
    if (object !== undefined) looseObjects.add(object);
    if (text !== undefined) looseNames.add(text);
  }

  function read({ object }: Operand, text: string): Operand {
    if (object === undefined) {
      looseNames.add(text);
      return {};
    }
    const member = objects[object].find(({ name }) => name === text);
    if (member) found.add(cutName(object, member));
    return { object: member?.object };
  }

  function evaluate({ code, number }: Step, operands: Operand[]): Operand {
    if (code === OP.object) return { object: number };
    if (code === OP.string) return { text: strings[number] };
    if (code === OP.field) return read(operands[0], strings[number]);
    if (code in OBJECT_OF_OP) return read({ object: OBJECT_OF_OP[code] }, strings[number]);
    if (code === OP.getElement && operands[1].text !== undefined) return read(operands[0], operands[1].text);
    if (OTHER_FIELDS.includes(code)) return {};
    found.add(CUT_OPCODES[code]);
    // DeviceScript's library adds methods even to the classes that are cut, which does no harm.
    (code === OP.setElement ? operands.slice(2) : operands).forEach(release);
    return {};
  }

  const stack: Operand[] = [];
  for (const step of readSteps(bytes)) {
    const { operands = 0, isStatement = false } = opcodes[step.code] ?? {};
    const result = evaluate(step, stack.splice(stack.length - operands));
    if (!isStatement) stack.push(result);
  }
  // A Set's iteration also visits what is added meanwhile.
  for (const object of looseObjects) {
    found.add(CUT_OBJECTS[object]);
    for (const name of looseNames) release(read({ object }, name));
  }
  return [...found].filter((name) => name !== undefined).sort();
}

/** A process may build many images of one program. */
let lastAccepted: Buffer | undefined;

/** A name that is put together at run time cannot be seen here. Calling it ends the program as an exception does. */
export function checkBytecode(bytecode: Uint8Array): void {
  if (lastAccepted?.equals(bytecode)) return;
  const bytes = Buffer.from(bytecode);
  const names = cutThingsNamed(bytes);
  if (names.length > 0)
    throw new InputError(
      `the firmware uses what is cut from the image's VM: ${names.join(', ')}. The list is in lib/build/native/vm-cut.ts`,
    );
  lastAccepted = bytes;
}
