// Serves one chip to process.py. A message is two lengths, a JSON document and raw bytes.
import { createHash } from "node:crypto";
import { readSync, writeSync } from "node:fs";
import { Chip } from "./chip.mjs";
import { Cpu } from "./cpu.mjs";
import { Flash } from "./flash.mjs";
import { liveBytes } from "./heap.mjs";
import { CYCLE_NS } from "./library.mjs";
import { FLASH, FLASH_SIZE, RAM, RAM_SIZE, bytes } from "./memory.mjs";

console.warn = () => {}; // rp2040js remarks on each look at the second core's FIFO

let bench = null; // what outlives a reset
let cpu = null; // outlives the bench too
let chip = null;
let unplayed = [];

function powerOff() {
  if (!chip) return;
  bench.driven.forEach((level, pin) => level !== null && bench.watched.includes(pin) && chip.report("pin", pin, null));
  bench.driven.fill(null);
  chip.report(chip.halted ?? "cut");
  unplayed = chip.edges.slice(chip.nextEdge);
  bench.cycle = chip.born + chip.cycle;
  chip = null;
}

/** A reset keeps the watchdog's reason and its scratch registers. */
function reset() {
  const { reason, scratchData } = chip.watchdog;
  powerOff();
  chip = new Chip(bench);
  Object.assign(chip.watchdog, { reason, scratchData });
  chip.edges = unplayed;
}

const commands = {
  load({ settings, romSize }, data) {
    bytes.set(data.subarray(0, romSize), 0);
    bytes.set(data.subarray(romSize), FLASH);
    cpu ??= new Cpu(settings.translating, settings.silicon);
    chip = null;
    bench = {
      ...settings,
      cpu,
      flash: new Flash(settings.eraseNs),
      cycle: 0,
      levels: Array(30).fill(null), // what the world outside puts on each pin
      driven: Array(30).fill(null), // what the chip drives
      milliamps: Array(16).fill(null),
      output: { link: [], modbus: [], events: [] },
      busStuck: false,
    };
  },

  set: ({ settings }) => void Object.assign(bench, settings),

  power({ on }) {
    powerOff();
    if (on) chip = new Chip(bench);
  },

  run({ untilNs, link, modbus, reading, milliamps, levels }, data) {
    const until = Math.ceil(untilNs / CYCLE_NS);
    unplayed = new Float64Array(Uint8Array.from(data).buffer);
    bench.milliamps = milliamps;
    const changed = Object.keys(levels).filter((pin) => levels[pin] !== bench.levels[pin]);
    Object.assign(bench.levels, levels);
    if (chip) {
      chip.refresh(changed.map(Number));
      const left = chip.edges.slice(chip.nextEdge);
      Object.assign(chip, { edges: left.length ? [...left, ...unplayed] : unplayed, nextEdge: 0 });
      chip.usb.setReading(reading);
      chip.usb.feed(Buffer.from(link, "hex"));
      chip.uart.feed(Buffer.from(modbus, "hex"));
    }
    while (chip && chip.born + chip.cycle < until) {
      chip.run(until - chip.born);
      if (chip.halted === "reset") reset();
      else if (chip.halted) powerOff();
    }
    if (!chip) for (const edge of unplayed) bench.levels[(edge % 64) >> 1] = !!(edge % 2);
    bench.cycle = until;
    const { output } = bench;
    const [fromLink, fromModbus] = [output.link, output.modbus].map((sent) => Buffer.from(sent.splice(0)).toString("hex"));
    const { operations } = bench.flash;
    return { link: fromLink, modbus: fromModbus, events: output.events.splice(0), driven: bench.driven, operations, powered: !!chip };
  },

  cut({ after, torn }) {
    bench.flash.cut = { operation: bench.flash.operations + after, torn };
  },

  hang({ nanos }) {
    chip.stalledUntil = chip.cycle + Math.ceil(nanos / CYCLE_NS);
  },

  /** Moves every stamping counter by the same amount, so that the first stands at `ticks`. */
  presetCounter({ ticks }) {
    const all = chip.machines.steppers.map(({ sm }) => sm);
    chip.machines.around(() => {
      const shift = ticks - all[0].x;
      for (const sm of all) sm.x = (sm.x + shift) >>> 0;
    });
  },

  /** As if the channel had moved many more words, so that `left` remain. */
  presetTransfers({ channel, left }) {
    const dma = chip.mcu.dma.channels[channel];
    const moved = (4 * (dma.transCount - left)) % (dma.ringMask + 1);
    dma.writeAddr = (dma.writeAddr & ~dma.ringMask) | ((dma.writeAddr + moved) & dma.ringMask);
    dma.transCount = left;
  },

  /** One at which the stamping loops look at their pins; they count in the cycles between. */
  samplingCycle() {
    const [stepper] = chip.machines.steppers;
    const counting = () => stepper.sm.pio.instructions[stepper.sm.pc] >> 5 === 2;
    return { cycle: chip.machines.around(() => chip.born + stepper.at + counting()) };
  },

  read({ address, size }) {
    return { data: bytes.subarray(address, address + size) };
  },

  liveHeap(pool) {
    return { live: liveBytes(pool) };
  },

  digest() {
    const hash = createHash("sha256").update(bytes.subarray(RAM, RAM + RAM_SIZE));
    hash.update(bytes.subarray(FLASH, FLASH + FLASH_SIZE)).update(`${chip.mcu.core.registers} ${chip.cycle}`);
    return { digest: hash.digest("hex") };
  },
};

function receive(size) {
  const buffer = Buffer.allocUnsafe(size);
  for (let got = 0; got < size; ) got += readSync(0, buffer, got, size - got) || process.exit(0);
  return buffer;
}

function send({ data = Buffer.alloc(0), ...answer } = {}) {
  const text = Buffer.from(JSON.stringify(answer));
  const message = Buffer.concat([new Uint8Array(Uint32Array.of(text.length, data.length).buffer), text, data]);
  for (let sent = 0; sent < message.length; ) sent += writeSync(1, message, sent);
}

for (;;) {
  const sizes = receive(8);
  const request = JSON.parse(receive(sizes.readUInt32LE(0)));
  const data = receive(sizes.readUInt32LE(4));
  try {
    send(commands[request.command](request, data));
  } catch (error) {
    send({ error: `${error.stack}\nprogram counter 0x${chip?.mcu.core.PC.toString(16)}` });
  }
}
