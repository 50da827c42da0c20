import type { BoardSpec, PinName } from '../../catalogue/types.js';
import { ANALOG_CHANNELS, INPUT_SIGNALS, OUTPUT_SIGNALS } from '../pin-signals.js';
import type { Profile } from '../profile-type.js';
import { checkBytecode } from './check-bytecode.js';

const inOrder = <Name extends string>(places: Record<Name, number>): Name[] =>
  (Object.keys(places) as Name[]).sort((a, b) => places[a] - places[b]);

const SIGNAL_PINS = inOrder({ ...OUTPUT_SIGNALS, ...INPUT_SIGNALS });
const CHANNELS = inOrder(ANALOG_CHANNELS);
const BUS_PINS: PinName[] = ['DDC_SCL', 'DDC_SDA', 'UART_TX', 'UART_RX', 'AUX_RX', 'AUX_TX', 'AUX_TX_EN'];

const NO_GPIO = 0xff;
/** What the highest count stands for at a pin. A chip with another range scales its readings to this. */
const ADC_REFERENCE_MV = 3300;
const BLOB_BYTES = 8;
const aligned = (bytes: number, to: number): number => Math.ceil(bytes / to) * to;
/** The pins and the crystal's time, padded as C pads them before a 32-bit field. */
const PIN_BYTES = aligned(2 * SIGNAL_PINS.length + BUS_PINS.length, 2);
const HEAD_BYTES = aligned(PIN_BYTES + 2, 4);
const CONFIG_BYTES = HEAD_BYTES + 8 * CHANNELS.length + 4 + 2 * BLOB_BYTES + 8;
/** The VM reads the doubles in its bytecode in place. */
const ALIGNMENT = 8;

export interface Payload {
  board: BoardSpec;
  /** An RP2040 alone waits for its crystal. */
  crystalStartMs?: number;
  profile: Profile;
  bytecode: Uint8Array;
}

/** The Config of firmware/native/core/config.h, the table of resources, then the bytes that they point to. */
export function encodePayload(
  { board, crystalStartMs = 0, profile, bytecode }: Payload,
  address: number,
): Uint8Array {
  checkBytecode(bytecode);
  const { edid, resources, storeKey } = profile;
  let blobAt = aligned(CONFIG_BYTES + resources.length * BLOB_BYTES, ALIGNMENT);
  const bytes = Buffer.alloc(
    [edid, bytecode, ...resources].reduce((sum, blob) => sum + aligned(blob.length, ALIGNMENT), blobAt),
  );
  let at = 0;
  const put = (width: number, value: number): void => void (at = bytes.writeUIntLE(value, at, width));
  const putBlob = (blob: Uint8Array): void => {
    put(4, address + blobAt);
    put(4, blob.length);
    bytes.set(blob, blobAt);
    blobAt += aligned(blob.length, ALIGNMENT);
  };

  for (const name of SIGNAL_PINS) {
    put(1, board.pins[name]?.gpio ?? NO_GPIO);
    put(1, board.pins[name]?.activeLow ? 1 : 0);
  }
  for (const name of BUS_PINS) put(1, board.pins[name]?.gpio ?? NO_GPIO);
  at = PIN_BYTES;
  put(2, Math.ceil(crystalStartMs));
  at = HEAD_BYTES;
  for (const name of CHANNELS) {
    put(4, board.adc[name]?.gpio ?? NO_GPIO);
    put(4, Math.round(ADC_REFERENCE_MV * (board.adc[name]?.divider ?? 0)));
  }
  put(4, storeKey >>> 0);
  putBlob(edid);
  putBlob(bytecode);
  put(4, address + CONFIG_BYTES);
  put(4, resources.length);
  resources.forEach(putBlob);
  return bytes;
}
