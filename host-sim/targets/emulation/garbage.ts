/** What RAM holds at power-on: the same in every run, and another each time. */
export class Garbage {
  private noise = 0x2545f491;

  fill(words: Int32Array): void {
    for (let index = 0; index < words.length; index++) {
      this.noise ^= this.noise << 13;
      this.noise ^= this.noise >>> 17;
      this.noise ^= this.noise << 5;
      words[index] = this.noise;
    }
  }
}
