// rp2040js, from the folder that parts.py unpacked it into.
import { pathToFileURL } from "node:url";

export const { RP2040, BasePeripheral, FIFO, GPIOPinState, USBCDC } = await import(
  pathToFileURL(`${process.env.RP2040JS}/dist/esm/index.js`)
);

export const CYCLE_NS = 8;
