// Just enough of WebAssembly's binary format. An expression is a nested array of bytes.

import { setFlagsFromString } from "node:v8";

if (parseInt(process.versions.node) < 20) setFlagsFromString("--experimental-wasm-return-call");

function unsigned(n) {
  return n < 128 ? [n] : [(n & 127) | 128, ...unsigned(n >>> 7)];
}

function signed(n) {
  return n >= -64 && n < 64 ? [n & 127] : [(n & 127) | 128, ...signed(n >> 7)];
}

const I32 = 0x7f;
const binary = (opcode) => (a, b) => [value(a), value(b), opcode];
export const value = (x) => (typeof x === "number" ? [0x41, signed(x | 0)] : x);

export const [eq, ne, ltS, ltU, geS, geU] = [0x46, 0x47, 0x48, 0x49, 0x4e, 0x4f].map(binary);
export const [add, sub, mul] = [0x6a, 0x6b, 0x6c].map(binary);
export const [and, or, xor, shl, sar, shr, rotr] = [0x71, 0x72, 0x73, 0x74, 0x75, 0x76, 0x78].map(binary);
export const not = (a) => [value(a), 0x45];
export const select = (test, yes, no) => [value(yes), value(no), test, 0x1b];

export const get = (local) => [0x20, local];
export const set = (local, x) => [value(x), 0x21, local];

const LOADS = { 4: 0x28, 2: 0x2f, 1: 0x2d, "-2": 0x2e, "-1": 0x2c };
const STORES = { 4: 0x36, 2: 0x3b, 1: 0x3a };
/** A negative size extends the sign. */
export const load = (at, size = 4, offset = 0) => [value(at), LOADS[size], 0, unsigned(offset)];
export const store = (at, x, size = 4, offset = 0) => [value(at), value(x), STORES[size], 0, unsigned(offset)];

export const when = (test, yes, no) => [test, 0x04, 0x40, yes, no ? [0x05, no] : [], 0x0b];
export const give = (x) => [value(x), 0x0f];
export const call = (imported, a, b) => [value(a), value(b), 0x10, imported];
export const tailCall = (index, a, b) => [value(a), value(b), value(index), 0x13, 0, 0];

function flatten(tree, flat = []) {
  for (let n = 0; n < tree.length; n++) {
    const item = tree[n];
    if (typeof item === "number") flat.push(item);
    else flatten(item, flat);
  }
  return flat;
}

const list = (items) => [unsigned(items.length), items];
const sized = (tree) => list(flatten(tree));
const name = (text) => list([...Buffer.from(text)]);

/** Compiles bodies into functions (i32, i32) -> i32. They may call `helpers`, by position. */
export function compile(bodies, locals, memory, table, helpers) {
  const imports = [
    [name("env"), name("memory"), 2, 0, 1],
    [name("env"), name("table"), 1, 0x70, 0, 1],
    ...helpers.map((_, n) => [name("env"), name(`${n}`), 0, 0]),
  ];
  const module = flatten([
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    [1, sized(list([[0x60, 2, I32, I32, 1, I32]]))],
    [2, sized(list(imports))],
    [3, sized(list(bodies.map(() => 0)))],
    [7, sized(list(bodies.map((_, n) => [name(`${n}`), 0, unsigned(helpers.length + n)])))],
    [10, sized(list(bodies.map((body) => sized([1, locals, I32, body, 0x0b]))))],
  ]);
  const env = { memory, table, ...helpers };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(module)), { env });
  return bodies.map((_, n) => exports[n]);
}
