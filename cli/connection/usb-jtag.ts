// An ESP32's built-in USB port. The chip itself acts on the control lines, whatever its program:
// RTS without DTR resets it, DTR without RTS arms download mode, and both low disarm that.
import type { SerialPort } from 'serialport';
import { isUsbJtag, type ListPorts, type PortInfo } from './discovery.js';
import type { Channel, ChannelEvents, OpenChannel } from './link.js';
import { channelOf, CONSOLE_BAUD, openPort, PortGoneError } from './serial.js';

/** Both lines are up after opening. With RTS lowered first, no order in which a close drops them can reset. */
async function lowerLines(port: SerialPort): Promise<void> {
  // A port that has no lines, or has gone, has none to lower.
  for (const dtr of [true, false]) await new Promise((resolve) => port.set({ dtr, rts: false }, resolve));
}

/** Leaves the lines so that the process may die at any moment. */
async function openUsbJtag(path: string, events: ChannelEvents): Promise<Channel> {
  // Linux moves both lines in one request, up at opening and down at closing. On Windows serialport keeps
  // RTS low, and hupcl would raise DTR alone. How macOS closes is not published.
  const port = await openPort(path, { baudRate: CONSOLE_BAUD, hupcl: process.platform !== 'win32' });
  const channel = channelOf(port, events);
  if (process.platform === 'darwin') await lowerLines(port);
  return {
    write: channel.write,
    close: async () => {
      // A program that never reads its port takes no bytes, and Linux would wait 30 s to send them.
      await new Promise((resolve) => port.flush(resolve));
      await channel.close();
    },
  };
}

/** With `follow`, each later opening finds the chip by its serial number, a MAC address, whatever its new name. */
export function usbJtagChannel({ path, serialNumber }: PortInfo, follow?: ListPorts): OpenChannel {
  let isFirst = true;
  return async (events) => {
    const isWhereItWas = isFirst || !follow || serialNumber === undefined;
    isFirst = false;
    if (isWhereItWas) return openUsbJtag(path, events);
    const found = (await follow()).find((info) => isUsbJtag(info) && info.serialNumber === serialNumber);
    if (!found) throw new PortGoneError(`the board on ${path} has gone`);
    return openUsbJtag(found.path, events);
  };
}
