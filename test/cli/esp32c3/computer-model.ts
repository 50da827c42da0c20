// serialport's binding and the driver under it, as far as they move DTR and RTS.
import { onTestFinished, vi } from 'vitest';
import type { PortInfo } from '../../../cli/connection/discovery.js';
import { loadSerialPort } from '../../../cli/connection/serial.js';
import type { ChipModel } from './chip-model.js';

type Lines = { dtr: boolean; rts: boolean };
/** One step is one SET_CONTROL_LINE_STATE request. */
type Steps = Partial<Lines>[];

interface System {
  platform: NodeJS.Platform;
  name(n: number): string;
  open(hupcl: boolean): Steps;
  set(lines: Lines): Steps;
  /** Also when the process dies. */
  close(hupcl: boolean): Steps;
}

const [UP, DOWN] = [true, false].map((level) => ({ dtr: level, rts: level }));

export const SYSTEMS: Record<string, System> = {
  // cdc-acm's acm_port_dtr_rts moves both at once.
  Linux: {
    platform: 'linux',
    name: (n) => `/model/ttyACM${n}`,
    open: () => [UP],
    set: (lines) => [lines],
    close: (hupcl) => (hupcl ? [DOWN] : []),
  },
  // Its driver is not published. Opening is reported not to reset the chip; closing is given the worst order.
  macOS: {
    platform: 'darwin',
    name: (n) => `/dev/tty.model${n}`,
    open: () => [UP],
    set: (lines) => [lines],
    close: () => [{ dtr: false }, { rts: false }],
  },
  // serialport disables RTS, and takes hupcl for DTR. A close drops DTR first.
  Windows: {
    platform: 'win32',
    name: (n) => `COM${n + 3}`,
    open: (hupcl) => [{ rts: false }, { dtr: hupcl }],
    set: ({ dtr, rts }) => [{ rts }, { dtr }],
    close: () => [{ dtr: false }, { rts: false }],
  },
};

const RETURN_MS = 50;

export class Socket {
  /** Undefined while the port is away. */
  path?: string;
  isBusy = false;
  /** It never reads its port, and the system waits for it at closing, whatever was flushed. */
  blocksClosing = false;
  /** Closes the port as the system does for a process that was ended. */
  kill?: () => void;
  private readonly lines = { ...DOWN };
  private lose?: () => void;

  constructor(
    readonly chip: ChipModel,
    readonly serialNumber: string,
    private readonly system: System,
    private readonly newName: () => string,
  ) {
    this.plug();
    chip.onPortDropped = () => (this.unplug(), setTimeout(() => this.plug(), RETURN_MS));
  }

  plug() {
    this.path = this.newName();
  }

  unplug() {
    this.path = this.chip.toHost = undefined;
    this.lose?.();
    Object.assign(this.lines, DOWN);
  }

  open(hupcl: boolean) {
    const { chip, system } = this;
    if (this.isBusy || this.kill)
      throw new Error(system.platform === 'win32' ? 'Access denied' : 'Cannot lock port');
    const packets = [chip.stale].filter(({ length }) => length > 0);
    let [end, wake] = [undefined as Error | undefined, () => {}];
    const stop = (error: Error) => {
      this.kill = this.lose = chip.toHost = undefined;
      end = error;
      wake();
    };
    const move = (steps: Steps) => {
      for (const step of end ? [] : steps) chip.setLines(Object.assign(this.lines, step).dtr, this.lines.rts);
    };
    chip.stale = Buffer.alloc(0);
    chip.toHost = (packet) => (packets.push(packet), wake());
    this.lose = () => stop(new Error('ENXIO'));
    const kill = (this.kill = () => {
      move(system.close(hupcl));
      if (!end) stop(Object.assign(new Error('Canceled'), { canceled: true }));
    });
    move(system.open(hupcl));
    const port = {
      isOpen: true,
      set: async ({ dtr, rts }: Lines) => move(system.set({ dtr, rts })),
      flush: async () => {},
      write: async (bytes: Buffer) => {
        if (end) throw end;
        chip.receive(bytes);
      },
      read: async (buffer: Buffer, offset: number) => {
        await new Promise(setImmediate);
        while (!end && packets.length === 0) await new Promise<void>((resolve) => (wake = resolve));
        if (end) throw end;
        return { buffer, bytesRead: packets.shift()!.copy(buffer, offset) };
      },
      close: async () => {
        port.isOpen = false;
        if (this.blocksClosing) await new Promise(() => {});
        kill();
      },
    };
    return port;
  }
}

/** Until the test ends, these chips are all that serialport sees. A port that comes back has a new name. */
export function plugIn(chips: ChipModel[], system = SYSTEMS.Linux) {
  let names = 0;
  const sockets = chips.map(
    (chip, n) => new Socket(chip, `F0:F5:BD:00:00:0${n}`, system, () => system.name(names++)),
  );
  const [vendorId, productId] = [system.platform === 'win32' ? '303A' : '303a', '1001'];
  const listPorts = async (): Promise<PortInfo[]> =>
    sockets.flatMap(({ path, serialNumber }) => (path ? { path, vendorId, productId, serialNumber } : []));
  const { binding } = loadSerialPort().SerialPort;
  const spies = [
    vi.spyOn(process, 'platform', 'get').mockReturnValue(system.platform),
    vi.spyOn(binding, 'open').mockImplementation((async ({
      path,
      hupcl = true,
    }: {
      path: string;
      hupcl?: boolean;
    }) => {
      const name = path.replace('/cu.', '/tty.').toUpperCase();
      const socket = sockets.find((socket) => socket.path?.toUpperCase() === name);
      if (!socket) throw new Error('No such file or directory');
      return socket.open(hupcl);
    }) as never),
  ];
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  return { sockets, listPorts, restartMs: 20_000 };
}
