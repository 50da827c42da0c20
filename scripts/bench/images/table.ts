// Prints an image's figures beside their targets. Arguments: [--slowdown N] [WORD ...], where words choose rows by name.
import { parseArgs } from 'node:util';
import type { Setup } from './rig.js';

export interface Row {
  name: string;
  unit: string;
  /** The most that is allowed, or with `atLeast` the least. */
  target?: number;
  atLeast?: true;
  beside?: string;
  /** Why the row cannot be measured with a slowdown. */
  notSlowed?: string;
  measure: (setup: Setup) => Promise<number>;
}

function print(name: string, measured: string, target: string, verdict: string, beside = ''): void {
  console.log(
    `${name.padEnd(42)}${measured.padStart(11)}${target.padStart(12)}  ${verdict.padEnd(8)}${beside}`.trimEnd(),
  );
}

export async function printTable(title: string, board: string, rows: Row[]): Promise<void> {
  const { values, positionals: words } = parseArgs({
    options: { slowdown: { type: 'string', default: '1' } },
    allowPositionals: true,
  });
  const slowdown = Number(values.slowdown);
  if (!(slowdown >= 1)) throw new Error('--slowdown takes a number of 1 or more');

  console.log(`${title}${slowdown === 1 ? '' : `, slowed ${slowdown} times`}`);
  print('', 'Measured', 'Target', '', 'Floor or baseline');
  for (const row of rows) {
    if (words.length > 0 && !words.some((word) => row.name.toLowerCase().includes(word.toLowerCase())))
      continue;
    if (slowdown > 1 && row.notSlowed) {
      print(row.name, '-', '', '', `not measured: ${row.notSlowed}`);
      continue;
    }
    const value = await row.measure({ slowdown, board });
    const measured = `${value.toFixed(row.unit === 'frames' ? 0 : value < 10 ? 3 : 1)} ${row.unit}`;
    if (row.target === undefined) {
      print(row.name, measured, '', '', row.beside);
      continue;
    }
    const met = row.atLeast ? value >= row.target : value <= row.target;
    const target = `${row.atLeast ? '>=' : '<='} ${row.target} ${row.unit}`;
    print(row.name, measured, target, met ? 'met' : 'MISSED', row.beside);
  }
}
