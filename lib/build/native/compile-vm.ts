import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../support/paths.js';
import { contentHash } from '../content-hash.js';
import { VM_SHA256, vmModuleBytes } from '../vm-module.js';
import type { NativeChip } from './chip.js';
import { keepOnly, writeSources, type Sources } from './sources.js';
import { commonFlags, compileAll, runTool, type Toolchain } from './toolchain.js';
import { namesIn, translateVm, type Plan } from './translate-vm.js';
import { vmCut } from './vm-cut.js';

/** Fixed, so that the image does not depend on the machine's number of cores. */
const VM_PARTS = 2;
export const VM_OBJECTS = Array.from({ length: VM_PARTS }, (_, part) => `translated${part}.o`);
export const VM_HEADER = 'vm_functions.h';
const NATIVE_FUNCTION = /^\w[\w ]* w2c_(\w+)\([^;{]*\) \{/gm;

const vmFlags = (chip: NativeChip): string[] => [
  ...commonFlags(chip, chip.vmOptimisation),
  '-w',
  '-ffp-contract=off',
];

function planFor(layer: Sources): Plan {
  // A linker script may name functions too, but does not call them.
  const text = Object.entries(layer)
    .flatMap(([name, source]) => (name.endsWith('.ld') ? [] : source))
    .join('\n');
  return {
    ...vmCut(),
    native: [...text.matchAll(NATIVE_FUNCTION)].map(([, name]) => name).sort(),
    mentioned: [...new Set(namesIn(text))].sort(),
  };
}

/** Of all but the tools that the compiled VM depends on. Most changes to the layer keep it. */
export function vmHash(chip: NativeChip, layer: Sources): string {
  // The package ships the translator's source too, so that it and a checkout agree.
  const translator = readFileSync(packagePath('lib', 'build', 'native', 'translate-vm.ts'), 'utf8');
  return contentHash([VM_SHA256, translator, vmFlags(chip), layer['vm_wasm.h'], planFor(layer)]);
}

/** Leaves VM_OBJECTS and VM_HEADER in the folder. */
export async function compileVm(tools: Toolchain, layer: Sources, folder: string): Promise<void> {
  writeFileSync(join(folder, 'vm.wasm'), vmModuleBytes());
  await runTool(tools, 'wasm2c', ['vm.wasm', '-o', 'vm.c'], folder);
  const forms = {
    c: readFileSync(join(folder, 'vm.c'), 'utf8'),
    wat: await runTool(tools, 'wasm2wat', ['vm.wasm'], folder),
  };
  const { header, sources } = translateVm(forms, planFor(layer), VM_PARTS);
  const parts = Object.fromEntries(sources.map((text, part) => [VM_OBJECTS[part].replace(/o$/, 'c'), text]));
  writeSources(folder, { ...parts, [VM_HEADER]: header, 'vm_wasm.h': layer['vm_wasm.h'] });
  await compileAll(
    tools,
    Object.keys(parts).map((name) => [...vmFlags(tools.chip), '-c', name]),
    folder,
  );
  keepOnly(folder, [...VM_OBJECTS, VM_HEADER]);
}
