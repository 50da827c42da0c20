export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, '0')}`;
}

interface Whereabouts {
  chip: string;
  nowNs: number;
  /** The program counter and the return address, under the core's names for them. */
  addresses: Record<string, number>;
  nameAt(address: number): string | undefined;
}

/** The image did something that silicon does not forgive, or that the emulator cannot vouch for. */
export class ChipFault extends Error {
  override name = 'ChipFault';

  constructor(what: string, { chip, nowNs, addresses, nameAt }: Whereabouts) {
    const places = Object.entries(addresses).map(
      ([name, address]) => `${name} ${hex(address)} in ${nameAt(address >>> 0) ?? 'no function'}`,
    );
    super(`${chip} at ${(nowNs / 1e6).toFixed(3)} ms: ${what} (${places.join(', ')})`);
  }
}
