import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../support/errors.js';
import { cacheFolder } from '../../support/paths.js';
import { espImageProblem, uf2Problem } from './runtime-image.js';

/** The release whose source the adapter and the model follow. */
const RELEASE = 'v2.16.1';
const PUBLISHER_URL = 'https://github.com/microsoft';
const DOWNLOAD_MS = 120_000;
/** Twice the flash that the runtime uses. */
const LARGEST_BYTES = 4 * 1024 * 1024;

interface Asset {
  repository: string;
  /** As `devs` names it too. */
  name: string;
  problem: (file: Buffer) => string | undefined;
}

const esp = (chip: string, flashOffset: number, chipId: number): Asset => ({
  repository: 'devicescript-esp32',
  name: `devicescript-${chip}-${chip}_bare-0x${flashOffset.toString(16)}.bin`,
  problem: (file) => espImageProblem(file, flashOffset, chipId),
});

const pico = (name: string): Asset => ({ repository: 'devicescript-pico', name, problem: uf2Problem });

const ASSETS = new Map([
  ['esp32', esp('esp32', 0x1000, 0)],
  ['esp32s2', esp('esp32s2', 0x1000, 2)],
  ['esp32c3', esp('esp32c3', 0, 5)],
  ['esp32s3', esp('esp32s3', 0, 9)],
  ['rp2040', pico('devicescript-rp2040-pico.uf2')],
  ['rp2040w', pico('devicescript-rp2040w-pico_w.uf2')],
]);

export interface RuntimeOptions {
  announce?: (message: string) => void;
  /** Where the runtime's repositories are, in place of GitHub. */
  publisherUrl?: string;
}

async function download(url: string): Promise<Buffer> {
  const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_MS) });
  if (!response.ok) {
    await response.body?.cancel();
    throw new Error(`HTTP ${response.status}`);
  }
  const chunks: Uint8Array[] = [];
  let length = 0;
  const write = (chunk: Uint8Array): void => {
    if ((length += chunk.length) > LARGEST_BYTES) throw new Error('it is larger than any runtime');
    chunks.push(chunk);
  };
  await response.body?.pipeTo(new WritableStream({ write }));
  return Buffer.concat(chunks);
}

/** The chip's runtime, checked at each use. It is downloaded only if the cache has no sound copy. */
export async function stockRuntime(
  chip: string,
  { announce, publisherUrl = PUBLISHER_URL }: RuntimeOptions,
): Promise<{ name: string; bytes: Buffer }> {
  const asset = ASSETS.get(chip);
  if (!asset)
    throw new InputError(
      `DeviceScript has no runtime for ${chip}, only for ${[...ASSETS.keys()].join(', ')}`,
    );
  const { repository, name } = asset;
  const path = join(cacheFolder('stock', RELEASE), name);
  let bytes: Buffer | undefined = existsSync(path) ? readFileSync(path) : undefined;
  const keptProblem = bytes && asset.problem(bytes);
  if (keptProblem) announce?.(`${path} cannot be used: ${keptProblem}.`);
  if (!bytes || keptProblem) {
    const url = `${publisherUrl}/${repository}/releases/download/${RELEASE}/${name}`;
    announce?.(`Downloading the DeviceScript runtime ${RELEASE} ...`);
    bytes = await download(url).catch((error: Error) => {
      const { message } = error.cause instanceof Error && error.cause.message ? error.cause : error;
      throw new InputError(
        `the DeviceScript runtime could not be downloaded (${message}). ` +
          `Connect to the internet and try again, or save ${url} as ${path}`,
      );
    });
    const problem = asset.problem(bytes);
    if (problem)
      throw new InputError(`${url} did not give a sound runtime, so nothing was flashed: ${problem}`);
    const partPath = `${path}.${process.pid}`;
    writeFileSync(partPath, bytes);
    renameSync(partPath, path);
  }
  announce?.(`Runtime ${RELEASE}, SHA-256 ${createHash('sha256').update(bytes).digest('hex')}`);
  return { name, bytes };
}
