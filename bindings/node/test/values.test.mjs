import assert from "node:assert/strict";
import { test } from "node:test";
import { DataError, read, write, Writer } from "jsonl-simd";
import { all, bytes, collector } from "./support.mjs";

async function written(records, options) {
  const out = collector();
  await write(out, records, options);
  return out.text().trimEnd();
}

test("an integer that a double cannot hold is a BigInt, wherever it lies", async () => {
  const cases = [
    ["9007199254740991", 9007199254740991],
    ["-9007199254740991", -9007199254740991],
    ["9007199254740992", 9007199254740992n],
    ["-9007199254740993", -9007199254740993n],
    ["1" + "0".repeat(400), 10n ** 400n],
    ["12345678901234567890.0", 1.2345678901234567e19],
    ["0.12345678901234567890", 0.12345678901234568],
    ["1e-12345678901234567890", 0],
    ['"\\"12345678901234567890\\\\"', '"12345678901234567890\\'],
    ['{"a":12345678901234567890,"a":1}', { a: 1 }],
    [
      '{"12345678901234567890":[1,{"é":12345678901234567891}]}',
      { "12345678901234567890": [1, { é: 12345678901234567891n }] },
    ],
  ];
  for (let shift = 0; shift < 8; shift++) {
    const lines = cases.flatMap(([text]) => [text, `[${" ".repeat(shift)}${text}]`]);
    assert.deepEqual(
      await all(read(bytes(lines.join("\n")))),
      cases.flatMap(([, value]) => [value, [value]]),
    );
  }
});

test("a key __proto__ stays data, in both directions", async () => {
  const lines = '{"__proto__":{"polluted":12345678901234567890}}\n{"__proto__":12345678901234567890}';
  for (const options of [{}, { fields: ["__proto__"] }, { query: "." }]) {
    const records = await all(read(bytes(lines), options));
    assert.ok(records.every((record) => Object.getPrototypeOf(record) === Object.prototype));
    assert.equal(await written(records), lines);
  }
  assert.equal({}.polluted, undefined);
});

test("text is that of JSON.parse, with few or many wide characters", async () => {
  for (const padding of [0, 5000]) {
    const line = `["é美😀\u2028\\\\é","\\ud800","${"x".repeat(padding)}"]`;
    assert.deepEqual(await all(read(bytes(line))), [JSON.parse(line)]);
  }
});

test("a deep record needs no deep stack", async () => {
  const depth = 100_000;
  let [value] = await all(
    read(bytes(`${"[".repeat(depth)}12345678901234567890${"]".repeat(depth)}`), { maxDepth: depth }),
  );
  while (Array.isArray(value)) [value] = value;
  assert.equal(value, 12345678901234567890n);
});

test("values that JSON.stringify would lose are written", async () => {
  class Point {
    x = 1;
  }
  const records = [
    2n ** 70n,
    -0,
    2 ** 60,
    new Map([["k", new Set([1n])]]),
    Float64Array.of(0.5),
    new Date(0),
    new Point(),
  ];
  const text = await written([...records, { gone: undefined, f() {}, own: { toJSON: () => 1n } }, Object(7n)]);
  assert.equal(
    text.replaceAll("\n", " "),
    '1180591620717411303424 -0.0 1.152921504606847e+18 {"k":[1]} [0.5] "1970-01-01T00:00:00.000Z" {"x":1} {"own":1} 7',
  );
  assert.deepEqual((await all(read(bytes(text)))).slice(0, 3), records.slice(0, 3));
});

test("a value that JSON cannot hold names its record and pointer, and leaves no trace", async () => {
  const cycle = {};
  cycle.self = cycle;
  const deep = JSON.parse("[".repeat(1025) + "]".repeat(1025));
  const out = collector();
  const writer = new Writer(out);
  await writer.write(deep[0]);
  for (const [value, kind, message] of [
    [{ "a/b": [0, NaN] }, "non-finite", /record 2, at \/a~1b\/1: NaN/],
    [{ toJSON: () => Infinity }, "non-finite", /Infinity/],
    [Float32Array.of(NaN), "non-finite", /at \/0/],
    [undefined, "type", /undefined/],
    [[new Date(NaN)], "type", /Date is invalid/],
    [{ error: new Error("lost") }, "type", /this Error/],
    [[Symbol()], "type", /this Symbol/],
    [new Map([[1, 2]]), "type", /key must be a string/],
    [cycle, "depth", /contains itself/],
    [deep, "depth", /1024 levels/],
  ]) {
    await assert.rejects(
      writer.write(value),
      (error) => error instanceof DataError && error.kind === kind && message.test(error.message),
    );
  }
  await writer.write(2);
  await writer.close();
  assert.deepEqual(await all(read(bytes(out.text()))), [deep[0], 2]);
});

test("the options of encoding", async () => {
  const options = { ascii: true, sortKeys: true, nan: "null", default: (error) => error.message };
  assert.equal(
    await written([{ "😀": NaN, "\uffff": 0, b: new Error("é"), 10: 0, 9: 0 }], options),
    '{"10":0,"9":0,"b":"\\u00e9","\\uffff":0,"\\ud83d\\ude00":null}',
  );
  await assert.rejects(written([/x/], { default: (value) => value }), { kind: "depth" });
  await assert.rejects(written([], { nan: "zero" }), TypeError);
});

test("one record is not taken for many", async () => {
  for (const record of [{ a: 1 }, "text", new Map([["a", 1]]), Buffer.of(1), null]) {
    await assert.rejects(written(record), /put it in an array/);
  }
});
