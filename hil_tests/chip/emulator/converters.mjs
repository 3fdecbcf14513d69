// Four ADS1115 on I2C0, after Texas Instruments' datasheet SBAS444, with a shunt from each input to ground.

const FIRST_ADDRESS = 0x48;
const SHUNT_OHMS = 100;
const FULL_SCALE_VOLTS = [6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256];
const SAMPLES_A_SECOND = [8, 16, 32, 64, 128, 250, 475, 860];
const SLOWEST = 0.9; // the data rate's tolerance
const DIFFERENCES = [[0, 1], [0, 3], [1, 3], [2, 3]];
const [CONVERSION, CONFIG] = [0, 1];
const [OS, SINGLE_SHOT] = [0x8000, 0x100];

class Ads1115 {
  constructor(clock, volts) {
    Object.assign(this, { volts, pointer: CONVERSION, place: 0, converting: null });
    this.registers = [0, 0x0583, 0x8000, 0x7fff];
    this.done = clock.createAlarm(() => this.finish());
  }

  start() {
    this.converting = this.registers[CONFIG];
    this.done.schedule(1e9 / (SAMPLES_A_SECOND[(this.converting >> 5) & 7] * SLOWEST));
  }

  finish() {
    const mux = (this.converting >> 12) & 7;
    const volts = mux > 3 ? this.volts(mux - 4) : this.volts(DIFFERENCES[mux][0]) - this.volts(DIFFERENCES[mux][1]);
    const code = Math.round((32768 * volts) / FULL_SCALE_VOLTS[(this.converting >> 9) & 7]);
    this.registers[CONVERSION] = Math.max(-32768, Math.min(32767, code)) & 0xffff;
    this.converting = null;
    if (!(this.registers[CONFIG] & SINGLE_SHOT)) this.start();
  }

  write(byte) {
    const place = this.place++;
    if (place === 0) this.pointer = byte & 3;
    else if (place === 1) this.high = byte;
    else if (place === 2 && this.pointer !== CONVERSION) {
      const value = (this.high << 8) | byte;
      this.registers[this.pointer] = this.pointer === CONFIG ? value & ~OS : value;
      // A start has no effect while a conversion is under way.
      if (this.pointer === CONFIG && this.converting === null && (value & OS || !(value & SINGLE_SHOT))) this.start();
    }
  }

  read() {
    if (this.place++ & 1) return this.latched & 0xff;
    this.latched = this.registers[this.pointer] | (this.pointer === CONFIG && this.converting === null ? OS : 0);
    return this.latched >> 8;
  }
}

/** `chip.milliamps` holds 16 currents. A converter whose four are all null is without power. */
export function attachConverters(chip) {
  const { clock } = chip.mcu;
  const bus = chip.mcu.i2c[0];
  const converters = [];
  let addressed, next;
  const alarm = clock.createAlarm(() => (chip.busStuck ? alarm.schedule(1e6) : next()));
  const afterByte = (action) => {
    next = action;
    alarm.schedule(9 * 8 * (bus.sclHighPeriod + bus.sclLowPeriod));
  };
  bus.onConnect = (address) => {
    const n = address - FIRST_ADDRESS;
    const powered = n >= 0 && chip.milliamps.slice(4 * n, 4 * n + 4).some((current) => current !== null);
    const volts = (input) => (chip.milliamps[4 * n + input] * SHUNT_OHMS) / 1000;
    addressed = converters[n] = powered ? (converters[n] ?? new Ads1115(clock, volts)) : undefined;
    if (addressed) addressed.place = 0;
    afterByte(() => bus.completeConnect(powered));
  };
  bus.onWriteByte = (byte) => afterByte(() => (addressed.write(byte), bus.completeWrite(true)));
  bus.onReadByte = () => afterByte(() => bus.completeRead(addressed.read()));
}
