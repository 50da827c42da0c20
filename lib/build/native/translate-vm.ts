// Fits wasm2c's output to a 32-bit chip. Of that output only the function bodies are kept, since all else
// differs from one version of wabt to the next; firmware/native/vm/vm_wasm.h gives them their operations.
// Names, alignment hints, the table and the data are read from the module's text form.

/** The same module, as wasm2c and wasm2wat write it. */
export interface VmForms {
  c: string;
  wat: string;
}

/** What is left out. Functions have their names in the module. */
export interface Cut {
  /** The table's entries that stay, by place and by name. The others trap. */
  keptEntries: number[];
  keptCallbacks: string[];
  /** A call of one of these becomes a trap. */
  trapping: string[];
  /** A call of one of these becomes nothing, and gives 0. */
  silent: string[];
}

export interface Plan extends Cut {
  /** The functions that the C layer defines. */
  native: string[];
  /** Every w2c_X and original_X that the C layer has in its text. */
  mentioned: string[];
}

export interface Translation {
  /** vm_functions.h: a prototype or a stand-in for every function. */
  header: string;
  /** The bodies, in parts that can be compiled side by side. */
  sources: string[];
}

const C_FUNCTION = /^(?:static )?(\w+) (\w+)\(\w+\* instance(?:, )?([^(){};]*)\) \{\n([^]*?)^\}$/gm;
const C_ACCESS = /\b([if](?:32|64)_(?:load|store)\w*?)(?:_default32)?\(&?instance->w2c_memory, \(u64\)/g;
const C_IMPORT_CALL = /(?:\(\*(\w+)\)|(\w+))\(instance->\w+_instance(?:, )?/g;
const C_INDIRECT_CALL =
  /CALL_INDIRECT\([^,]+, (\w+) \(\*\)\(void\*(?:, )?([^)]*)\), \w+, (\w+), [^,)]+(?:, )?/g;
/** Adding a small constant frees a frame, which needs no check for an overflow. */
const C_STACK_RELEASE = /((\w+) = \d{1,4}u;\s+\w+ \+= \2;\s+)instance->w2c_(?:__|0x5F_)stack_pointer/g;
const C_NAME = /\b(?:w2c|original)_\w+/g;
const WAT_ACCESS = /^ *[if](?:32|64)\.(?:load|store)(\d*)\S*(?: offset=\d+)?(?: align=(\d))?/gm;
const C_TYPES: Record<string, string> = { i32: 'u32', i64: 'u64', f32: 'f32', f64: 'f64' };
const HEADER_START = [
  '#pragma once',
  '#include "vm_wasm.h"',
  '#pragma GCC diagnostic push',
  '#pragma GCC diagnostic ignored "-Wunused-parameter"',
];

const identifier = (watName: string): string => watName.replace(/\W/g, '_');
const functionName = (watFunction: string): string => identifier(watFunction.split(' ', 1)[0]);
const matches = (text: string, pattern: RegExp): RegExpExecArray[] => [...text.matchAll(pattern)];

function unexpected(what: string): Error {
  return new Error(`this version of wabt writes ${what} in a form that panelctl does not know; 1.0.32 works`);
}

/** For each load and store, whether its address may be one that the core cannot use: wider ones need 4. */
function unalignedAccesses(watBody: string): boolean[] {
  return matches(watBody, WAT_ACCESS).map(
    ([, bits, align]) => Number(align) < Math.min(Number(bits || 32) / 8, 4),
  );
}

interface Import {
  name: string;
  prototype: string;
}

function readImports(wat: string): Import[] {
  const types = matches(wat, /^ {2}\(type \S+ \(func(?: \(param ([^)]*)\))?(?: \(result (\w+)\))?/gm);
  return matches(wat, /^ {2}\(import "\w+" "(\w+)" \(func \S+ \(type (\d+)\)/gm).map(([, name, type]) => {
    const [, params, result] = types[Number(type)];
    const list = params?.split(' ').map((param, index) => `${C_TYPES[param]} p${index}`) ?? ['void'];
    return { name, prototype: `${C_TYPES[result] ?? 'void'} w2c_${name}(${list.join(', ')})` };
  });
}

function rewriteBody(body: string, watBody: string, names: Map<string, string>, imports: Import[]): string {
  const unaligned = unalignedAccesses(watBody);
  let accesses = 0;
  const rewritten = body
    .replace(C_ACCESS, (_, access) => `${access}${unaligned[accesses++] ? '_unaligned' : ''}(`)
    .replace(
      C_INDIRECT_CALL,
      (_, result, params, index) => `((${result} (*)(${params || 'void'}))vm_callee(${index}))(`,
    )
    .replace(C_IMPORT_CALL, (call, pointer, direct) => {
      const cName = (pointer ?? direct).replaceAll('0x5F', '_');
      const found = imports.find(({ name }) => cName.endsWith(`_${name}`));
      return found ? `w2c_${found.name}(` : call;
    })
    .replace(/\b(\w+)\(instance(?:, |(?=\)))/g, (call, name) =>
      names.has(name) ? `w2c_${names.get(name)}(` : call,
    )
    .replace(C_STACK_RELEASE, '$1vm_globals.stack_pointer')
    .replace(/instance->w2c_(?:__|0x5F_)stack_pointer = (\w+);/g, 'vm_set_stack_pointer($1);')
    .replace(/instance->w2c_(?:__|0x5F_)?(\w+)/g, 'vm_globals.$1');
  if (accesses !== unaligned.length) throw unexpected('loads and stores');
  if (/\binstance\b/.test(rewritten)) throw unexpected('calls');
  return rewritten;
}

function tableSource(wat: string, { keptEntries, keptCallbacks }: Cut): string {
  const names = /^ {2}\(elem \S+ \(i32\.const 1\) func ([^)]*)\)/m.exec(wat)?.[1];
  if (!names) throw unexpected('the table');
  const entries = names.split(' ').map((watName, index) => {
    const name = identifier(watName.slice(1));
    return keptEntries.includes(index + 1) || keptCallbacks.includes(name)
      ? `(VmFunction)w2c_${name}`
      : 'vm_trap';
  });
  return `VmFunction vm_table[VM_TABLE_ENTRIES] = {vm_trap, ${entries.join(', ')}};`;
}

/** The constants and the initialised variables, which follow each other. The text form escapes in hex. */
function dataSource(wat: string): string {
  const segments = matches(wat, /^ {2}\(data \$\.(?:ro)?data \(i32\.const \d+\) "(.*)"\)$/gm);
  if (segments.length !== 2) throw unexpected('the data');
  const text = segments.map(([, escaped]) => escaped).join('');
  const bytes = matches(text, /\\(..)|./g).map(([plain, hex]) =>
    hex ? parseInt(hex, 16) : plain.charCodeAt(0),
  );
  return [
    `_Static_assert(VM_DATA_BYTES == ${bytes.length}, "the VM's data has another size");`,
    `const u8 vm_data[VM_DATA_BYTES] __attribute__((section(".vm_data"), aligned(4))) = {${bytes.join()}};`,
  ].join('\n');
}

/** The C names that a text has. */
export const namesIn = (text: string): string[] => text.match(C_NAME) ?? [];

/** The definitions that the roots need, directly or not, in the module's order. */
function reachable(definitions: Map<string, () => string>, roots: string[]): string[] {
  const texts = new Map<string, string>();
  // A Set's iteration also visits what is added meanwhile.
  const names = new Set(roots);
  for (const name of names) {
    const text = definitions.get(name)?.();
    if (text === undefined) continue;
    texts.set(name, text);
    for (const callee of namesIn(text)) names.add(callee);
  }
  return [...definitions.keys()].flatMap((name) => texts.get(name) ?? []);
}

/**
 * Function X of the module becomes w2c_X, if the C layer or the table can reach it. If the layer defines w2c_X,
 * it may call the module's own as original_X. An import that it does not define traps.
 */
export function translateVm(forms: VmForms, plan: Plan, parts: number): Translation {
  const [c, wat] = [forms.c, forms.wat].map((text) => text.replaceAll('\r\n', '\n'));
  const watFunctions = wat.split(/^ {2}\(func \$/m).slice(1);
  const cFunctions = matches(c, C_FUNCTION).filter((found) => found[4].includes('FUNC_PROLOGUE'));
  if (cFunctions.length !== watFunctions.length) throw unexpected('functions');
  const names = new Map(cFunctions.map(([, , name], index) => [name, functionName(watFunctions[index])]));
  const imports = readImports(wat);
  const known = new Set(names.values());
  const unknown = [...plan.keptCallbacks, ...plan.trapping, ...plan.silent].filter(
    (name) => !known.has(name),
  );
  if (unknown.length > 0) throw new Error(`the VM has no function ${unknown.join(' or ')}`);

  // Stand-ins are inline, so that the compiler also drops the work on their arguments.
  const trap = (prototype: string): string => `VM_INLINE ${prototype} { vm_trap(); }`;
  const declarations = imports.map(({ name, prototype }) =>
    plan.native.includes(name) ? `${prototype};` : trap(prototype),
  );
  const functions = new Map<string, () => string>();
  cFunctions.forEach(([, result, , params, body], index) => {
    const name = functionName(watFunctions[index]);
    const prototype = (prefix: string): string => `${result} ${prefix}_${name}(${params || 'void'})`;
    if (plan.trapping.includes(name)) {
      declarations.push(trap(prototype('w2c')));
    } else if (plan.silent.includes(name)) {
      declarations.push(`VM_INLINE ${prototype('w2c')} {${result === 'void' ? '' : ' return 0; '}}`);
    } else {
      const own = plan.native.includes(name) ? 'original' : 'w2c';
      declarations.push(...new Set([`${prototype('w2c')};`, `${prototype(own)};`]));
      functions.set(
        `${own}_${name}`,
        () => `${prototype(own)} {\n${rewriteBody(body, watFunctions[index], names, imports)}}`,
      );
    }
  });
  const table = tableSource(wat, plan);
  const definitions = [
    ...reachable(functions, [...plan.mentioned, ...namesIn(table)]),
    table,
    dataSource(wat),
  ];

  const share = Math.ceil(definitions.length / parts);
  return {
    header: [...HEADER_START, ...declarations, '#pragma GCC diagnostic pop', ''].join('\n'),
    sources: Array.from({ length: parts }, (_, part) =>
      ['#include "vm_functions.h"', ...definitions.slice(part * share, (part + 1) * share), ''].join('\n'),
    ),
  };
}
