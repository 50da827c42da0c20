export type SymbolTable = ReadonlyMap<string, { address: number; size: number }>;

/** Finds the function that an address lies in. */
export class SymbolIndex {
  private sorted?: { name: string; address: number; size: number }[];

  constructor(private readonly table: SymbolTable) {}

  nameAt(address: number): string | undefined {
    const sorted = (this.sorted ??= [...this.table]
      .map(([name, symbol]) => ({ name, ...symbol }))
      .filter(({ size }) => size > 0)
      .sort((a, b) => a.address - b.address));
    const symbol = sorted.findLast((candidate) => candidate.address <= address);
    return symbol && address < symbol.address + symbol.size ? symbol.name : undefined;
  }
}
