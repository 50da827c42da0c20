import type { NativeChip } from '../native/chip.js';

/** The default one copies byte by byte, and an edge may be waiting for a copy. */
const FAST_LIBRARY = '--picolibc-buildtype=release';

export const ESP32C3: NativeChip = {
  id: 'esp32c3',
  name: 'ESP32-C3',
  compiler: {
    prefix: 'riscv64-unknown-elf-',
    library: "the RISC-V compiler's C library (picolibc)",
    install: { Debian: 'sudo apt install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf' },
  },
  // The older ISA version includes the CSR instructions. Naming them would select the 64-bit libraries.
  cpuFlags: ['-march=rv32imc', '-mabi=ilp32', '-misa-spec=2.2', '--specs=picolibc.specs', FAST_LIBRARY],
  // All of it must fit in RAM.
  vmOptimisation: '-Os',
  layerOptimisation: '-O2',
  linkerScript: 'image.ld',
};
