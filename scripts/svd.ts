// Compares the ESP32-C3's registers, as the firmware and as the emulator have them, with Espressif's own description:
// node scripts/run.js svd esp32c3.svd
import { readFileSync } from 'node:fs';
import { PERIPHERALS, Source } from '../host-sim/targets/esp32c3/register-map.js';
import { packagePath } from '../lib/support/paths.js';

interface Described {
  /** With its peripheral's in front. */
  name: string;
  reset: number;
  fields: { name: string; mask: number }[];
}

const inner = (xml: string, tag: string): string[] =>
  [...xml.matchAll(new RegExp(`<${tag}(?: [^>]*)?>([^]*?)</${tag}>`, 'g'))].map(([, text]) => text);
const numberIn = (xml: string, tag: string, otherwise = 0): number => Number(inner(xml, tag)[0] ?? otherwise);

function readRegisters(svd: string): Map<number, Described> {
  const registers = new Map<number, Described>();
  for (const peripheral of inner(svd, 'peripheral'))
    for (const register of inner(peripheral, 'register')) {
      const fields = inner(register, 'field').map((field) => ({
        name: inner(field, 'name')[0],
        mask: ((2 ** numberIn(field, 'bitWidth') - 1) * 2 ** numberIn(field, 'bitOffset')) | 0,
      }));
      const first = numberIn(peripheral, 'baseAddress') + numberIn(register, 'addressOffset');
      const name = `${inner(peripheral, 'name')[0]}_${inner(register, 'name')[0]}`;
      for (let index = 0; index < numberIn(register, 'dim', 1); index++)
        registers.set(first + index * numberIn(register, 'dimIncrement'), {
          name: name.replace('%s', `${index}`),
          reset: numberIn(register, 'resetValue') | 0,
          fields,
        });
    }
  return registers;
}

const [path] = process.argv.slice(2);
if (!path) throw new Error('name esp32c3.svd, from github.com/espressif/svd');
const svd = readFileSync(path, 'utf8');
const described = readRegisters(svd);
let compared = 0;

function demand(holds: unknown, what: string): void {
  compared++;
  if (holds) return;
  console.error(`differs: ${what}`);
  process.exitCode = 1;
}

/** `%` is a register's place in its row, and `*` is anything. */
const patternOf = (name: string, index: number): RegExp =>
  new RegExp(`^${name.replace('%', `${index}`).replace('*', '.*')}$`);

function compareEmulator(): void {
  for (const [peripheral, registers] of Object.entries(PERIPHERALS))
    for (const [name, { address, count, stride, reset, fields }] of Object.entries(registers))
      for (let index = 0; index < count; index++) {
        const theirs = described.get(address + index * stride);
        const what = `the emulator's ${peripheral}_${name}, ${index}`;
        demand(
          patternOf(`${peripheral}_${name}`, index).test(theirs?.name ?? ''),
          `${what} is ${theirs?.name}`,
        );
        demand(theirs?.reset === reset, `the reset value of ${what}`);
        for (const [field, mask] of Object.entries(fields)) {
          const named = theirs?.fields.filter((each) => patternOf(field, index).test(each.name)) ?? [];
          demand(named.reduce((all, each) => all | each.mask, 0) === mask, `${field} of ${what}`);
        }
      }
  for (const [name, number] of Object.entries(Source).filter(([, value]) => typeof value === 'number'))
    demand(
      inner(svd, 'interrupt').some(
        (each) => inner(each, 'name')[0] === name && numberIn(each, 'value') === number,
      ),
      `the emulator's interrupt ${name}`,
    );
}

const REGISTER = /^#define (\w+)(\(\w+\))? REG\((0x\w+)(?: \+ (\d+) \*.*)?\)\n(?:enum \{(.*)\};)?/gm;
const withoutNumbers = (name: string): string => name.replace(/_?\d+/g, '');

function compareFirmware(): void {
  const header = readFileSync(packagePath('firmware', 'native', 'esp32c3', 'registers.h'), 'utf8');
  for (const [, name, isRow, address, stride, members = ''] of header.matchAll(REGISTER)) {
    if (name.startsWith('ANALOG_BUS_')) continue;
    const theirs = described.get(Number(address));
    const isNamed = (other?: Described): boolean =>
      name.endsWith('_MAP')
        ? /_MAP$/.test(other?.name ?? '')
        : withoutNumbers(other?.name ?? '') === withoutNumbers(name);
    demand(
      isRow
        ? isNamed(theirs) && isNamed(described.get(Number(address) + Number(stride)))
        : theirs?.name === name,
      `the firmware's ${name} is ${theirs?.name}`,
    );
    // Ours may have a word in front, where two registers have fields of one name.
    for (const [, field, isSeveral, place, bit] of members.matchAll(
      /(\w+?)(?:(_AT) = (\d+)| = BIT\((\d+)\))/g,
    )) {
      const mask =
        theirs?.fields
          .filter((each) => field.endsWith(each.name))
          .sort((a, b) => b.name.length - a.name.length)[0]?.mask ?? 0;
      demand(
        isSeveral ? (mask & -mask) === 1 << Number(place) : mask === 1 << Number(bit),
        `${field} of the firmware's ${name}`,
      );
    }
  }
}

compareEmulator();
compareFirmware();
console.log(`${compared} addresses, fields, reset values and interrupts compared.`);
