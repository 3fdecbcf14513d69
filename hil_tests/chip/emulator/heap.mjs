// Marks MicroPython's heap as its collector would, but from outside and at any moment.
import { RAM, REGISTERS, bytes, words } from "./memory.mjs";

const BLOCK = 16;
const [HEAD, TAIL] = [1, 2]; // in the allocation table; 3 is a head that a running collection has marked
const STACK_END = 0x20042000;
const SP = REGISTERS + 4 * 13;

/** The bytes of the pool that the registers, the stack and the static variables lead to. */
export function liveBytes({ table, start, end }) {
  const blocks = (end - start) / BLOCK;
  const kind = (block) => (bytes[table + (block >> 2)] >> (2 * (block & 3))) & 3;
  const seen = new Uint8Array(blocks);
  const spans = [REGISTERS, SP, words[SP >> 2], STACK_END, RAM, table];
  let live = 0;
  while (spans.length) {
    const [last, first] = [spans.pop(), spans.pop()];
    for (let at = first >> 2; at < last >> 2; at++) {
      const pointer = words[at];
      if (pointer < start || pointer >= end || (pointer - start) % BLOCK) continue;
      const block = (pointer - start) / BLOCK;
      if (seen[block] || !(kind(block) & HEAD)) continue;
      seen[block] = 1;
      let size = 1;
      while (block + size < blocks && kind(block + size) === TAIL) size++;
      live += size * BLOCK;
      spans.push(pointer, pointer + size * BLOCK);
    }
  }
  return live;
}
