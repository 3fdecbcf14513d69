// The laptop's end of the USB serial port: packets take their time, and it can stop reading.
import { USBCDC } from "./library.mjs";

const PACKET_US = 55; // 19 bulk packets in a full-speed frame
const AVAILABLE = 1 << 10;
const BUFFER_CONTROL = 0x80;

export class UsbHost {
  constructor(chip) {
    const usb = chip.mcu.usbCtrl;
    const cdc = new USBCDC(usb);
    Object.assign(this, { chip, usb, cdc, pending: Buffer.alloc(0), room: 0, reading: true, offered: 0 });
    cdc.onSerialData = (data) => chip.output.link.push(...data);
    // rp2040js would answer with an empty packet every 10 µs, and keep the core in its interrupt.
    usb.onEndpointRead = (endpoint, size) => {
      if (endpoint !== cdc.outEndpoint) return;
      this.room = size;
      this.feed(Buffer.alloc(0));
    };
    const { DPRAMUpdated } = usb;
    const inControl = () => BUFFER_CONTROL + 8 * cdc.inEndpoint;
    this.take = chip.mcu.clock.createAlarm(() => {
      const { offered } = this;
      if (!offered || !this.reading) return;
      this.offered = 0;
      DPRAMUpdated.call(usb, inControl(), offered);
    });
    usb.DPRAMUpdated = (offset, value) => {
      if (offset !== inControl() || !(value & AVAILABLE)) return DPRAMUpdated.call(usb, offset, value);
      this.offered = value;
      this.take.schedule(PACKET_US * 1000);
    };
  }

  feed(data) {
    if (data.length) this.pending = Buffer.concat([this.pending, data]);
    if (!this.room || !this.pending.length) return;
    this.usb.endpointReadDone(this.cdc.outEndpoint, this.pending.subarray(0, this.room), PACKET_US);
    this.pending = this.pending.subarray(this.room);
    this.room = 0;
  }

  setReading(reading) {
    if (reading && !this.reading) this.take.schedule(PACKET_US * 1000);
    this.reading = reading;
  }
}
