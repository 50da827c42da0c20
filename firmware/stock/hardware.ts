// The runtime's pins and I2C master. They do not work in the WebAssembly VM, so the simulator puts
// hardware-model.ts in this file's place, and runs every other file as it is. Keep decisions out of here.
import * as ds from '@devicescript/core';
import '@devicescript/gpio';
import { configureHardware } from '@devicescript/servers';

// Keeps Wi-Fi off, which would scan every 10 s in tasks that outrank the VM. The runtime reads this as it boots.
// It also closes the sockets, through which hardware-model.ts speaks.
configureHardware({ devNetwork: true });

interface I2cNative {
  _i2cTransaction(address: number, write: Buffer, read: Buffer | undefined): Promise<number>;
}

export class Hardware {
  /** Lets a simulator see the program die. A real board has nobody to tell. */
  readonly showCrash: ((reason: number) => void) | undefined = undefined;
  private readonly pins: ds.IOPin[] = [];
  private readonly inputs: ds.InputPin[] = [];
  private readonly inputMasks: number[] = [];

  /** From now on, `readInputs` has this pin's level in `bit`. */
  openInput(gpio: number, bit: number, pullUp: boolean): void {
    const pin = ds.gpio(gpio);
    pin.setMode(pullUp ? ds.GPIOMode.InputPullUp : ds.GPIOMode.InputPullDown);
    this.inputs.push(pin);
    this.inputMasks.push(1 << bit);
  }

  readInputs(): number {
    const inputs = this.inputs;
    let levels = 0;
    for (let i = inputs.length - 1; i >= 0; i--) if (inputs[i].value) levels |= this.inputMasks[i];
    return levels;
  }

  write(gpio: number, high: boolean): void {
    if (!this.pins[gpio]) this.pins[gpio] = ds.gpio(gpio);
    // Ten times cheaper than pin.write.
    this.pins[gpio].setMode(high ? ds.GPIOMode.OutputHigh : ds.GPIOMode.OutputLow);
  }

  /** From 0 to 1. */
  readAnalog(gpio: number): number {
    if (!this.pins[gpio]) {
      this.pins[gpio] = ds.gpio(gpio);
      this.pins[gpio].setMode(ds.GPIOMode.AnalogIn);
    }
    return this.pins[gpio].value;
  }

  /** Writes, unless `write` is empty, then fills `read`. The VM stands still meanwhile. False on a NAK. */
  async transfer(address: number, write: Buffer, read: Buffer | undefined): Promise<boolean> {
    return (await (ds as typeof ds & I2cNative)._i2cTransaction(address, write, read)) === 0;
  }
}
