import { SerialPortMock } from 'serialport';
import { afterEach, expect, test, vi } from 'vitest';
import { connect } from '../../cli/connection/index.js';
import { loadSerialPort, openPort } from '../../cli/connection/serial.js';
import { powerDownFirst } from '../../cli/flash/stock.js';

const path = '/dev/a-cp2102';
const listPorts = async () => [{ path, vendorId: '10c4', productId: 'ea60' }];

afterEach(() => void vi.restoreAllMocks());

/** As Linux's driver, which lowers a rate to the chip's highest without an error. Gives the ports opened. */
function plugIn(highestBaud: number, canBeAsked = true) {
  const { binding } = SerialPortMock;
  binding.createPort(path);
  const ports: Awaited<ReturnType<typeof binding.open>>[] = [];
  vi.spyOn(loadSerialPort().SerialPort.binding, 'open').mockImplementation((async (options: {
    baudRate: number;
  }) => {
    const port = await binding.open({ path, baudRate: Math.min(options.baudRate, highestBaud) });
    if (!canBeAsked) port.getBaudRate = () => Promise.reject(new Error('not implemented'));
    ports.push(port);
    return port;
  }) as never);
  return ports;
}

test('a CP2102 is named as the reason why a stock board cannot be heard', async () => {
  const ports = plugIn(1_000_000);
  await expect(connect({ listPorts })).rejects.toThrow(/gives 1000000 baud when asked for 1500000.*CP2102N/);
  expect(ports.map(({ isOpen }) => isOpen)).toEqual([false]);
});

test('with --port, plain text is still tried on it', async () => {
  const ports = plugIn(1_000_000);
  const connecting = connect({ port: path, listPorts });
  await vi.waitFor(() => expect(ports[1].lastWrite).not.toBeNull());
  expect(ports[1].openOptions.baudRate).toBe(115200);
  await expect(connecting).rejects.toThrow(/CP2102N/);
});

test('flashing goes on, with a warning that the panel could not be powered down', async () => {
  plugIn(1_000_000);
  const said = vi.spyOn(console, 'error').mockImplementation(() => {});
  await powerDownFirst({ listPorts });
  expect(said.mock.calls.join('\n')).toMatch(/CP2102[^]*cannot be asked to power down/);
});

test.each([
  ['is 1 % slow', 1_485_000, true],
  ['cannot be asked for its rate', 1_000_000, false],
])('a port that %s is used', async (_, highestBaud, canBeAsked) => {
  plugIn(highestBaud, canBeAsked);
  const port = await openPort(path, { baudRate: 1_500_000, exactRate: true });
  expect(port.isOpen).toBe(true);
  port.close();
});
