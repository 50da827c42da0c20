import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { cachedFolder } from '../../../lib/build/native/cache.js';
import { protocolHeader } from '../../../lib/build/native/protocol-header.js';
import { findToolchain } from '../../../lib/build/native/toolchain.js';
import { RP2040 } from '../../../lib/build/rp2040/chip.js';
import { translateVm } from '../../../lib/build/native/translate-vm.js';
import { InputError } from '../../../lib/support/errors.js';
import { scratchFolder } from '../../support/cli.js';

afterEach(() => vi.unstubAllEnvs());

function emptyCache() {
  const folder = scratchFolder();
  vi.stubEnv('PANELCTL_CACHE', folder);
  return join(folder, 'rp2040');
}

test('missing tools are named together, each with its install lines', () => {
  vi.stubEnv('PATH', scratchFolder());
  expect(() => findToolchain(RP2040)).toThrow(InputError);
  expect(() => findToolchain(RP2040)).toThrow(
    /arm-none-eabi-gcc.*\n.*Debian.*gcc-arm-none-eabi.*\n.*macOS.*\n.*Windows.*\n.*wasm2c.*\n.*apt install wabt\n.*macOS.*\n.*Windows/,
  );
});

test('concurrent builds share one run, and see only its finished folder', async () => {
  const root = emptyCache();
  const make = vi.fn(async (folder: string) => {
    await sleep(250);
    writeFileSync(join(folder, 'result'), 'whole');
  });
  const read = async () => readFileSync(join(await cachedFolder('rp2040', 'part', make), 'result'), 'utf8');
  expect(await Promise.all([read(), read(), read()])).toEqual(['whole', 'whole', 'whole']);
  expect(make).toHaveBeenCalledOnce();
  expect(readdirSync(root)).toEqual(['part']);
});

test('a failed build leaves nothing, and a killed one does not block the next', async () => {
  const root = emptyCache();
  await expect(cachedFolder('rp2040', 'part', () => Promise.reject(new Error('broken')))).rejects.toThrow(
    'broken',
  );
  expect(readdirSync(root)).toEqual([]);
  mkdirSync(join(root, 'part.claim'));
  utimesSync(join(root, 'part.claim'), 0, 0);
  await cachedFolder('rp2040', 'part', async () => {});
  expect(readdirSync(root)).toEqual(['part']);
});

test('the C header follows protocol.ts', () => {
  expect(protocolHeader()).toMatch(/ {2}EVENT_KIND_DDC = 3,\n[^}]*\} EventKind;/);
  expect(protocolHeader()).toContain('SIGNAL_LCD_VCC_EN = 0,');
});

const WAT = `(module
  (type (;0;) (func (param i32)))
  (import "env" "_exit" (func $_exit (type 0)))
  (func $f.1 (type 0) (param i32)
    i32.load offset=4 align=1
    i64.load align=4
    i32.store16 align=1)
  (elem (;0;) (i32.const 1) func $f.1)
  (data $.rodata (i32.const 1024) "a\\5c")
  (data $.data (i32.const 1026) "\\00")
)`;

// The same function, as wabt 1.0.32 and 1.0.39 write it.
const OLD_C = `static void w2c_f_1(Z_vm_instance_t* instance, u32 p) {
  FUNC_PROLOGUE;
  a = i32_load(&instance->w2c_memory, (u64)(p) + 4u);
  b = i64_load(&instance->w2c_memory, (u64)(p));
  i32_store16(&instance->w2c_memory, (u64)(p), a);
  instance->w2c___stack_pointer = p;
  (*Z_envZ__exit)(instance->Z_env_instance, p);
  CALL_INDIRECT(instance->w2c___indirect_function_table, void (*)(void*, u32), 0, a, instance->w2c___indirect_function_table.data[a].module_instance, p);
  w2c_f_1(instance, p);
}`;
const NEW_C = `void w2c_vm_f0x2E1(w2c_vm* instance, u32 p) {
  FUNC_PROLOGUE;
  a = i32_load_default32(&instance->w2c_memory, (u64)(p) + 4u);
  b = i64_load_default32(&instance->w2c_memory, (u64)(p));
  i32_store16_default32(&instance->w2c_memory, (u64)(p), a);
  instance->w2c_0x5F_stack_pointer = p;
  w2c_env_0x5Fexit(instance->w2c_env_instance, p);
  CALL_INDIRECT(instance->w2c_0x5F_indirect_function_table, void (*)(void*, u32), w2c_vm_t0, a, instance->w2c_0x5F_indirect_function_table.data[a].module_instance, p);
  w2c_vm_f0x2E1(instance, p);
}`;

const PLAN = { keptEntries: [1], keptCallbacks: [], trapping: [], silent: [], native: [], mentioned: [] };

test.each([OLD_C, NEW_C, NEW_C.replaceAll('\n', '\r\n')])('translation %# keeps the alignment hints', (c) => {
  const plan = { ...PLAN, native: ['f_1'], mentioned: ['original_f_1'] };
  const {
    header,
    sources: [source],
  } = translateVm({ c, wat: WAT }, plan, 1);
  expect(header).toContain('void w2c__exit(u32 p0) { vm_trap(); }');
  expect(source).toContain('{97,92,0}');
  expect(source).toContain(`void original_f_1(u32 p) {
  FUNC_PROLOGUE;
  a = i32_load_unaligned((p) + 4u);
  b = i64_load((p));
  i32_store16_unaligned((p), a);
  vm_set_stack_pointer(p);
  w2c__exit(p);
  ((void (*)(u32))vm_callee(a))(p);
  w2c_f_1(p);
}`);
});

test('a function that only a cut entry leads to is not translated', () => {
  const [source] = translateVm({ c: OLD_C, wat: WAT }, { ...PLAN, keptEntries: [] }, 1).sources;
  expect(source).toContain('= {vm_trap, vm_trap};');
  expect(source).not.toContain('f_1');
});

test('output of wasm2c that cannot be matched with the module is refused', () => {
  const c = OLD_C.replace(/.*i64_load.*\n/, '');
  expect(() => translateVm({ c, wat: WAT }, PLAN, 1)).toThrow('loads and stores');
});
