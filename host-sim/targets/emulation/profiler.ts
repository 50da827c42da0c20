import { hex } from './fault.js';

/** Where the core's waking cycles go, from a sample of the PC every few instructions. */
export class Profiler {
  private readonly cyclesByAddress = new Map<number, number>();

  constructor(private readonly nameAt: (address: number) => string | undefined) {}

  add(address: number, cycles: number): void {
    this.cyclesByAddress.set(address, (this.cyclesByAddress.get(address) ?? 0) + cycles);
  }

  /** Most cycles first. */
  bySymbol(): { name: string; cycles: number }[] {
    const totals = new Map<string, number>();
    for (const [address, cycles] of this.cyclesByAddress) {
      const name = this.nameAt(address) ?? hex(address & ~0xff);
      totals.set(name, (totals.get(name) ?? 0) + cycles);
    }
    return [...totals].map(([name, cycles]) => ({ name, cycles })).sort((a, b) => b.cycles - a.cycles);
  }

  report(rows = 25): string {
    const symbols = this.bySymbol();
    const total = symbols.reduce((sum, { cycles }) => sum + cycles, 0);
    return [{ name: 'all', cycles: total }, ...symbols.slice(0, rows)]
      .map(
        ({ name, cycles }) =>
          `${String(cycles).padStart(11)} ${((100 * cycles) / total).toFixed(1).padStart(5)} %  ${name}`,
      )
      .join('\n');
  }
}
