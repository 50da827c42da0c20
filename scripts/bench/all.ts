// npm run bench [NAME ...]: each benchmark in a process of its own.
import { requireDebianPackages } from '../debian-packages.js';
import { runNode } from '../run-node.js';

const BENCHMARKS = [
  'rp2040',
  'esp32c3',
  'chip',
  'buses',
  'stock',
  'sim',
  'brightness',
  'edid',
  'report',
  'check',
  'sigrok',
];
const names = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
const unknown = names.find((name) => !BENCHMARKS.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}", only ${BENCHMARKS.join(', ')}.`);
  process.exit(2);
}

requireDebianPackages();
for (const name of names) {
  console.log(`\n== ${name}`);
  runNode('scripts/run.js', [`bench/${name}`]);
}
