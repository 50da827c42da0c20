import { spawnSync } from 'node:child_process';

/** Each package that the tests need, with a command that succeeds only if it is there. */
const PROBES: Record<string, string> = {
  'gcc-arm-none-eabi': 'command -v arm-none-eabi-gcc',
  'libnewlib-arm-none-eabi': 'test -f "$(arm-none-eabi-gcc -print-file-name=libm.a)"',
  'gcc-riscv64-unknown-elf': 'command -v riscv64-unknown-elf-gcc',
  'picolibc-riscv64-unknown-elf': 'test -f "$(riscv64-unknown-elf-gcc -print-file-name=picolibc.specs)"',
  'python3-unicorn': '/usr/bin/python3 -c "import unicorn"',
  wabt: 'command -v wasm2c',
  'edid-decode': 'command -v edid-decode',
  'sigrok-cli': 'command -v sigrok-cli',
  picocom: 'command -v picocom',
  socat: 'command -v socat',
  ddcutil: 'command -v ddcutil',
  umockdev: 'command -v umockdev-wrapper',
  gcc: 'command -v gcc',
  'libc6-dev': 'test -f /usr/include/dlfcn.h',
  ngspice: 'command -v ngspice',
  chromium: 'command -v chromium',
  git: 'command -v git',
};

/** Those that make and check the adapter board. KiCad recommends gigabytes that are not needed. */
export const ADAPTER_PACKAGES: Record<string, string> = {
  kicad: 'command -v pcbnew',
  'kicad-footprints': 'test -d "${KICAD6_FOOTPRINT_DIR:-/usr/share/kicad/footprints}"',
  gerbv: 'command -v gerbv',
  atlc: 'command -v atlc',
  ngspice: 'command -v ngspice',
  mypy: 'test -x /usr/bin/mypy',
  pyflakes3: 'command -v pyflakes3',
};

function succeeds(command: string, stdio: 'ignore' | 'inherit' = 'ignore'): boolean {
  return spawnSync(command, { shell: true, stdio: ['ignore', stdio, stdio] }).status === 0;
}

function missingPackages(probes: Record<string, string>): string[] {
  return Object.keys(probes).filter((name) => !succeeds(probes[name]));
}

/** Installs what is missing where that needs no password. Otherwise it says how, and ends the process. */
export function requireDebianPackages(probes = PROBES): void {
  let missing = missingPackages(probes);
  if (missing.length === 0) return;
  const isRoot = process.getuid?.() === 0;
  if (succeeds('command -v apt-get') && (isRoot || succeeds('sudo -n true'))) {
    const apt = `${isRoot ? '' : 'sudo -n '}env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
    console.log(`Installing Debian packages: ${missing.join(' ')}`);
    const options = probes === PROBES ? '-y' : '-y --no-install-recommends';
    succeeds(`${apt} update; ${apt} install ${options} ${missing.join(' ')}`, 'inherit');
    missing = missingPackages(probes);
    if (missing.length === 0) return;
  }
  console.error(
    `These packages are missing. Install them with:\n\n  sudo apt-get install ${missing.join(' ')}\n`,
  );
  console.error('`npm run test:host` runs the tests that need Node alone.');
  process.exit(1);
}
