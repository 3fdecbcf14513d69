// Steps the state machines by events. A loop of jumps that only counts, or waits for a pin, is skipped
// in one sum up to the cycle at which something changes; all else is executed by rp2040js.
import { FIFO } from "./library.mjs";

const [ALWAYS, X_DOWN, Y_DOWN, PIN] = [0, 2, 4, 6];
const SHIFTCTRL = 8;
const isPassive = (offset) => offset >= 0x04 && offset <= 0x2c; // the FIFOs and their flags

class Stepper {
  constructor(machines, sm) {
    Object.assign(this, { machines, sm, gpio: sm.rp2040.gpio });
    this.at = 0; // the cycle of its next instruction
    this.due = Infinity; // the cycle of the next one that cannot be skipped
    this.period = this.xDown = this.yDown = 0;
    this.stepping = false;
    const { checkWait, writeUint32 } = sm;
    sm.checkWait = () => {
      if (!sm.waiting) return;
      checkWait.call(sm);
      if (sm.waiting || this.stepping) return;
      this.at = machines.now + (1 + Math.max(0, sm.waitDelay)) * this.divider;
      this.plan();
    };
    sm.writeUint32 = (offset, value) => {
      if (offset === SHIFTCTRL && (value ^ sm.shiftCtrl) >>> 30) {
        sm.rxFIFO = new FIFO(value & (1 << 31) ? 8 : 4);
        sm.txFIFO = new FIFO(value & (1 << 30) ? 8 : 4);
        sm.updateDMARx();
        sm.updateDMATx();
      }
      writeUint32.call(sm, offset, value);
    };
  }

  get divider() {
    return (this.sm.clockDivInt || 65536) + this.sm.clockDivFrac / 256;
  }

  plan() {
    const { sm } = this;
    this.period = 0;
    this.due = sm.enabled && !sm.waiting ? this.at : Infinity;
    if (this.due < Infinity && this.machines.skipping && this.findLoop()) {
      const turns = Math.min(
        this.xDown ? Math.floor((sm.x >>> 0) / this.xDown) : Infinity,
        this.yDown ? Math.floor((sm.y >>> 0) / this.yDown) : Infinity,
      );
      this.due += turns * this.period;
    }
    if (this.due < this.machines.due) this.machines.due = this.due;
  }

  /** Whether jumps alone lead back here while the pins stay and no counter reaches zero. */
  findLoop() {
    const { sm } = this;
    if (sm.sidesetCount) return false;
    let [pc, cycles] = [sm.pc, 0];
    this.xDown = this.yDown = 0;
    for (let steps = 0; steps < 8; steps++) {
      const opcode = sm.pio.instructions[pc];
      const condition = (opcode >> 5) & 7;
      if (opcode >> 13 || condition & 1) return false;
      if (condition === X_DOWN) this.xDown++;
      if (condition === Y_DOWN) this.yDown++;
      cycles += 1 + (opcode >> 8);
      if (condition === ALWAYS || condition !== PIN || this.gpio[sm.jmpPin].inputValue) pc = opcode & 31;
      else pc = pc === sm.wrapTop ? sm.wrapBottom : (pc + 1) & 31;
      if (pc === sm.pc) return (this.period = cycles * this.divider), true;
    }
    return false;
  }

  skip(cycle) {
    const turns = Math.floor((Math.min(cycle, this.due) - this.at) / this.period);
    if (!this.period || turns <= 0) return;
    this.at += turns * this.period;
    this.sm.x = (this.sm.x - turns * this.xDown) >>> 0;
    this.sm.y = (this.sm.y - turns * this.yDown) >>> 0;
  }

  step() {
    const { sm } = this;
    sm.cycles = 0;
    this.stepping = true;
    sm.step();
    this.stepping = false;
    this.at += sm.cycles * this.divider;
  }

  /** Carries out the part of a skipped loop that comes before a cycle. */
  settle(cycle) {
    if (!this.period) return;
    this.skip(cycle);
    while (this.at < cycle) this.step();
    this.period = 0;
    this.due = this.at;
  }
}

export class Machines {
  constructor(mcu, skipping) {
    Object.assign(this, { skipping, now: 0, due: Infinity });
    this.steppers = mcu.pio.flatMap((block) => block.machines.map((sm) => new Stepper(this, sm)));
    for (const block of mcu.pio) {
      const { readUint32, writeUint32 } = block;
      block.run = () => {};
      block.readUint32 = (offset) =>
        isPassive(offset) ? readUint32.call(block, offset) : this.around(() => readUint32.call(block, offset));
      block.writeUint32 = (offset, value) => {
        if (isPassive(offset)) return writeUint32.call(block, offset, value);
        this.around(() => writeUint32.call(block, offset, value));
        block.checkChangedPins();
      };
    }
  }

  /** Brings every machine up to now, and lets `change` look at them or alter them. */
  around(change) {
    for (const stepper of this.steppers) {
      stepper.settle(this.now);
      if (!stepper.sm.enabled) stepper.at = this.now;
    }
    const result = change();
    for (const stepper of this.steppers) {
      stepper.sm.checkWait();
      stepper.plan();
    }
    return result;
  }

  /** Instructions from now on see the new level. */
  setInput(pin, level) {
    for (const stepper of this.steppers) if (stepper.sm.jmpPin === pin.index) stepper.settle(this.now);
    pin.setInputValue(level);
    for (const stepper of this.steppers) if (stepper.sm.jmpPin === pin.index) stepper.plan();
  }

  /** Executes what is due now. `due` may be early, never late. */
  step() {
    for (const stepper of this.steppers) {
      if (stepper.due > this.now) continue;
      stepper.skip(this.now);
      stepper.step();
      stepper.plan();
      stepper.sm.pio.checkChangedPins();
    }
    this.due = Infinity;
    for (const stepper of this.steppers) if (stepper.due < this.due) this.due = stepper.due;
  }
}
