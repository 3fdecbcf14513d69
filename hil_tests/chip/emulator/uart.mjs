// A PL011 with both FIFOs and a true byte rate, in place of rp2040js's, which sends at once.
import { BasePeripheral } from "./library.mjs";

const [DR, FR, IBRD, FBRD, LCR_H, CR, IFLS, IMSC, RIS, MIS, ICR] = [0, 6, 9, 10, 11, 12, 13, 14, 15, 16, 17].map(
  (n) => 4 * n,
);
const [RX, TX, TIMEOUT] = [0x10, 0x20, 0x40];
const DEPTH = 32;
const LEVELS = [4, 8, 16, 24, 28];
const IRQ = 20;
const TX_DREQ = 20;

export class Uart extends BasePeripheral {
  constructor(chip) {
    super(chip.mcu, "UART0");
    Object.assign(this, { chip, received: [], sending: [], wire: [], raised: 0, shifting: null });
    this.registers = { [IFLS]: 0x12, [CR]: 0x300 };
    const { clock } = chip.mcu;
    this.sent = clock.createAlarm(() => this.finishByte());
    this.arrived = clock.createAlarm(() => this.takeByte());
    this.silence = clock.createAlarm(() => this.update(this.received.length ? TIMEOUT : 0));
    chip.mcu.peripherals[0x40034] = this;
  }

  get bitNs() {
    const divisor = (this.registers[IBRD] ?? 0) + (this.registers[FBRD] ?? 0) / 64;
    return divisor ? (16e9 * divisor) / this.rp2040.clkPeri : 1e9 / 19200;
  }

  get byteNs() {
    const line = this.registers[LCR_H] ?? 0;
    return this.bitNs * (10 + ((line >> 1) & 1) + ((line >> 3) & 1));
  }

  /** The peer sends at the speed and in the format that the chip is set to. */
  feed(data) {
    if (data.length && !this.wire.length) this.arrived.schedule(this.byteNs);
    for (const byte of data) this.wire.push(byte);
  }

  takeByte() {
    const byte = this.wire.shift();
    if (this.registers[CR] & 1 && this.received.length < DEPTH && !this.chip.drivesBus) this.received.push(byte);
    if (this.wire.length) this.arrived.schedule(this.byteNs);
    else this.chip.report("modbus_heard");
    this.silence.schedule(32 * this.bitNs);
    this.update(this.received.length >= LEVELS[(this.registers[IFLS] >> 3) & 7] ? RX : 0);
  }

  startByte() {
    if (this.shifting !== null || !this.sending.length) return;
    this.shifting = this.sending.shift();
    this.driven = this.chip.drivesBus;
    this.sent.schedule(this.byteNs);
    this.update(this.sending.length === LEVELS[this.registers[IFLS] & 7] ? TX : 0);
  }

  /** A byte reaches the peer only if the RS-485 driver was on from its start to its end. */
  finishByte() {
    if (this.driven && this.chip.drivesBus) this.chip.output.modbus.push(this.shifting);
    this.shifting = null;
    this.startByte();
    if (this.shifting === null) this.chip.report("modbus_sent");
  }

  update(raise = 0) {
    this.raised |= raise;
    this.rp2040.setInterrupt(IRQ, !!(this.raised & this.registers[IMSC]));
    if (this.sending.length < DEPTH) this.rp2040.dma.setDREQ(TX_DREQ);
    else this.rp2040.dma.clearDREQ(TX_DREQ);
  }

  readUint32(offset) {
    const { received, sending } = this;
    if (offset === DR) {
      const byte = received.shift() ?? 0;
      if (received.length < LEVELS[(this.registers[IFLS] >> 3) & 7]) this.raised &= ~RX;
      if (!received.length) this.raised &= ~TIMEOUT;
      return this.update(), byte;
    }
    if (offset === FR) {
      const flags = [this.shifting !== null, !received.length, sending.length === DEPTH, received.length === DEPTH];
      return [...flags, !sending.length].reduce((all, flag, bit) => all | (flag << (3 + bit)), 0);
    }
    if (offset === RIS || offset === MIS) return this.raised & (offset === MIS ? this.registers[IMSC] : -1);
    return this.registers[offset] ?? 0;
  }

  writeUint32(offset, value) {
    if (offset === DR) {
      if (this.sending.length < DEPTH) this.sending.push(value & 0xff);
      this.startByte();
    } else if (offset === ICR) this.raised &= ~this.rawWriteValue;
    else this.registers[offset] = value;
    this.update();
  }
}
