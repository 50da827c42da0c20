// The address map, and the checks on every access that the fast path does not take.
import type { Rp2040 } from './chip.js';
import { FLASH_BASE, RAM_BASE, RAM_BYTES, ROM_BYTES } from './memory.js';
import { hex } from '../emulation/fault.js';
import { Alias, type Peripheral, type PeripheralMemory } from './peripheral.js';

export type Size = 1 | 2 | 4;

/** The four views of flash, cached and not. */
const FLASH_VIEWS_END = 0x14000000;
const CACHED_VIEW_END = 0x11000000;
const SIO_BASE = 0xd0000000;
const PPB_BASE = 0xe0000000;

function load(bytes: Uint8Array, offset: number, size: Size): number {
  let value = 0;
  for (let index = size - 1; index >= 0; index--) value = (value << 8) | bytes[offset + index];
  return value >>> 0;
}

function store(bytes: Uint8Array, offset: number, size: Size, value: number): void {
  for (let index = 0; index < size; index++) bytes[offset + index] = value >>> (8 * index);
}

export class Bus {
  readonly peripherals: Peripheral[] = [];
  readonly memories: PeripheralMemory[] = [];
  /** By address >>> 14: a peripheral takes 4 KB at each of its four aliases. */
  private readonly pages = new Map<number, Peripheral>();

  constructor(private readonly chip: Rp2040) {}

  attach(peripheral: Peripheral): void {
    this.peripherals.push(peripheral);
    this.pages.set(peripheral.base >>> 14, peripheral);
  }

  read32(address: number): number {
    return this.read(address, 4);
  }

  write32(address: number, value: number): void {
    this.write(address, 4, value);
  }

  fetch(address: number): number {
    const { chip } = this;
    if (address >= FLASH_BASE && address < FLASH_VIEWS_END) chip.xip.require('fetch', address);
    else if (address >= ROM_BYTES && (address < RAM_BASE || address >= RAM_BASE + RAM_BYTES))
      chip.fail(`fetch from ${hex(address)}, where there is no code`);
    return this.read(address, 2);
  }

  read(address: number, size: Size): number {
    const { chip } = this;
    if (address & (size - 1)) chip.fail(`unaligned ${size}-byte read of ${hex(address)}`);
    if (address >= RAM_BASE && address < RAM_BASE + RAM_BYTES)
      return load(chip.memory.ram, address - RAM_BASE, size);
    if (address >= FLASH_BASE && address < FLASH_VIEWS_END) {
      chip.xip.require('read', address);
      const offset = address & (chip.memory.flash.length - 1);
      if (address >= CACHED_VIEW_END)
        chip.fail(`read of ${hex(address)}: only the cached view of flash is modelled`);
      if (!chip.memory.cache.hits(offset)) chip.cpu.spend(chip.memory.cache.missCycles);
      const inStore = offset - chip.flash.storeOffset;
      const { bytes } = chip.flash.store;
      return inStore >= 0 && inStore < bytes.length
        ? load(bytes, inStore, size)
        : load(chip.memory.flash, offset, size);
    }
    if (address < ROM_BYTES) return load(chip.rom.contents(address), address, size);

    const peripheral = this.pages.get(address >>> 14);
    if (!peripheral) {
      const memory = this.memoryAt('read of', address);
      return load(memory.bytes, address - memory.base, size);
    }
    this.requireAccess(peripheral, address, size);
    const word = peripheral.read(address & 0xffc) ?? this.unknown('read of', peripheral, address);
    return size === 4 ? word >>> 0 : (word >>> (8 * (address & 3))) & (size === 1 ? 0xff : 0xffff);
  }

  write(address: number, size: Size, value: number): void {
    const { chip } = this;
    if (address & (size - 1)) chip.fail(`unaligned ${size}-byte write to ${hex(address)}`);
    if (address >= RAM_BASE && address < RAM_BASE + RAM_BYTES)
      return store(chip.memory.ram, address - RAM_BASE, size, value);

    const peripheral = this.pages.get(address >>> 14);
    if (!peripheral) {
      const memory = this.memoryAt('write to', address);
      store(memory.bytes, address - memory.base, size, value);
      return memory.written(address - memory.base, size);
    }
    this.requireAccess(peripheral, address, size);
    const bits = size === 4 ? value : size === 2 ? (value & 0xffff) * 0x10001 : (value & 0xff) * 0x1010101;
    const alias = address >= SIO_BASE ? Alias.Plain : (address >> 12) & 3;
    if (!peripheral.write(address & 0xffc, bits >>> 0, alias)) this.unknown('write to', peripheral, address);
  }

  private memoryAt(access: string, address: number): PeripheralMemory {
    for (const memory of this.memories) {
      if (address < memory.base || address >= memory.base + memory.bytes.length) continue;
      this.chip.resets.requireOutOfReset(memory);
      return memory;
    }
    const what = address < FLASH_VIEWS_END ? 'read-only' : 'no memory or modelled register';
    return this.chip.fail(`${access} ${hex(address)}, which is ${what}`);
  }

  private requireAccess(peripheral: Peripheral, address: number, size: Size): void {
    const { chip } = this;
    if (address >= SIO_BASE) {
      // These two have no atomic aliases.
      if (address >>> 12 !== peripheral.base >>> 12) this.unknown('access to', peripheral, address);
      if (address >= PPB_BASE && size !== 4)
        chip.fail(`${size}-byte access to ${hex(address)}, which takes words only`);
      return;
    }
    if (peripheral.clocks) {
      for (const name of peripheral.clocks)
        if (chip.hz(name) === 0) chip.fail(`${peripheral.name} used without ${name}`);
    }
    chip.resets.requireOutOfReset(peripheral);
  }

  private unknown(access: string, peripheral: Peripheral, address: number): never {
    return this.chip.fail(`${access} ${hex(address)}, an unknown register of ${peripheral.name}`);
  }
}
