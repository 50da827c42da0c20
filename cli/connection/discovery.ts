import { realpathSync } from 'node:fs';
import { InputError } from '../../lib/support/errors.js';
import { loadSerialPort } from './serial.js';

export interface PortInfo {
  path: string;
  vendorId?: string;
  productId?: string;
  serialNumber?: string;
}

export type ListPorts = () => Promise<PortInfo[]>;

// As in firmware/native/rp2040/usb/usb_descriptors.c. Many RP2040 programs share the id; the serial number is ours.
const VENDOR_ID = '2e8a';
const PRODUCT_ID = '000a';
const SERIAL_PREFIX = 'PANELCTL';

/** Silicon Labs, WCH and FTDI make the USB-serial chips of ESP32 boards; Espressif's own are USB devices. */
const STOCK_VENDORS = ['10c4', '1a86', '0403', '303a'];

export const listSerialPorts: ListPorts = async () => {
  const { SerialPort } = loadSerialPort();
  // On Linux the list comes from udevadm, which containers lack. A port can still be named.
  return SerialPort.list().catch(() => []);
};

const hasOurId = ({ vendorId, productId }: PortInfo): boolean =>
  vendorId?.toLowerCase() === VENDOR_ID && productId?.toLowerCase() === PRODUCT_ID;

/** Whether it is the USB port of an RP2040 that runs this firmware. */
export function isNativeBoard(info: PortInfo): boolean {
  return hasOurId(info) && info.serialNumber?.toUpperCase().startsWith(SERIAL_PREFIX) === true;
}

/**
 * Windows makes up a serial number, such as 6&FED21C1&0&0000, for a composite device. The image of
 * release 0.1.0 is one, and so are many other RP2040 programs.
 */
export function mayBeNativeBoard(info: PortInfo): boolean {
  return hasOurId(info) && info.serialNumber?.includes('&') === true;
}

export function isStockVendor(vendorId: string | undefined): boolean {
  return STOCK_VENDORS.includes(vendorId?.toLowerCase() ?? '');
}

/** An ESP32's built-in USB-Serial/JTAG port. The id is fixed in the chip, so it says nothing of the program. */
export function isUsbJtag({ vendorId, productId }: PortInfo): boolean {
  return vendorId?.toLowerCase() === '303a' && productId?.toLowerCase() === '1001';
}

/** The one spelling of a port's name: Linux has links to it, macOS has cu. beside tty., and Windows ignores case. */
function plainName(path: string): string {
  if (process.platform === 'win32') return path.toUpperCase().replace(/^\\\\\.\\/, '');
  try {
    path = realpathSync(path);
  } catch {
    // Opening it will give the cause.
  }
  return path.replace(/^\/dev\/cu\./, '/dev/tty.');
}

/** What the system knows of a port that the user named. How it may be opened depends on that. */
export function namedPort(path: string, ports: PortInfo[]): PortInfo {
  if (path === '') throw new InputError('--port needs the name of a port');
  const name = plainName(path);
  return { ...ports.find((info) => plainName(info.path) === name), path };
}

export function onlyPort<Port extends { path: string }>(ports: Port[]): Port | undefined {
  if (ports.length <= 1) return ports[0];
  const paths = ports.map(({ path }) => path).join(', ');
  throw new InputError(`there is more than one board (${paths}); choose one with --port`);
}

export class NoBoardError extends InputError {
  constructor(ports: PortInfo[]) {
    const others = ports.filter(({ vendorId }) => vendorId).map(({ path }) => path);
    const seen = others.length > 0 ? ` (other USB ports: ${others.join(', ')})` : '';
    super(
      `no board was found${seen}. Plug it in with a cable that carries data, or name its port with --port. ` +
        'A new board needs "panelctl flash" first; "panelctl console --sim" needs no board.',
    );
  }
}
