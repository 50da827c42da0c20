export type Symbols = Map<string, { address: number; size: number }>;

export function symbolOf(symbols: Symbols, name: string): { address: number; size: number } {
  const symbol = symbols.get(name);
  if (!symbol) throw new Error(`the image has no symbol ${name}`);
  return symbol;
}

export const addressOf = (symbols: Symbols, name: string): number => symbolOf(symbols, name).address;

/** Reads what `nm -P` prints. Two files may each have a static function of one name; the later gets a number. */
export function parseSymbols(text: string): Symbols {
  const symbols: Symbols = new Map();
  for (const [, name, address, size = '0'] of text.matchAll(/^(\S+) \w ([0-9a-f]+) ?([0-9a-f]+)?/gm)) {
    let unique = name;
    for (let count = 2; symbols.has(unique); count++) unique = `${name}#${count}`;
    symbols.set(unique, { address: parseInt(address, 16), size: parseInt(size, 16) });
  }
  return symbols;
}
