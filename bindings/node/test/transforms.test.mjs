import assert from "node:assert/strict";
import { once } from "node:events";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { parse, serialize, stringify } from "jsonl-simd";
import { all, bytes, collector, numbered } from "./support.mjs";

test("parse and stringify give the same lines, however the bytes are split", async () => {
  const text = `{"é":12345678901234567890}\nfalse\n0\n""\n${numbered(3000)}`;
  for (const size of [7, 1000, 1 << 20]) {
    const [whole, pieces, out] = [bytes(`\r\n${text.trimEnd()}`), [], collector()];
    for (let at = 0; at < whole.length; at += size) pieces.push(whole.subarray(at, at + size));
    await pipeline(Readable.from(pieces), parse(), stringify(), out);
    assert.equal(out.text(), text);
  }
});

test("they can be used as ndjson's are", async () => {
  const parser = parse({ strict: false });
  const records = [];
  parser.on("data", (record) => records.push(record));
  parser.write('{"a":1}\nnot JSON\n{"a"');
  parser.end(":2}");
  await once(parser, "end");
  assert.deepEqual([records, parser.skipped], [[{ a: 1 }, { a: 2 }], 1]);
  assert.deepEqual(await all(serialize().end({ a: 1 })), ['{"a":1}\n']);
});

test("a bad line fails the stream after the records before it, even for a slow reader", async () => {
  for (const [bad, kind] of [
    ["{", "truncated"],
    ["null", "type"],
  ]) {
    const parser = parse().end(`1\n2\n${bad}\n4\n`);
    await setTimeout(10);
    const seen = [];
    await assert.rejects(
      async () => {
        for await (const record of parser) seen.push(await setTimeout(1, record));
      },
      { name: "DataError", kind, line: 3, file: "<stream>" },
    );
    assert.deepEqual(seen, [1, 2]);
  }
  await assert.rejects(all(parse({ maxDepth: 1 }).end("[[]]")), { kind: "depth" });
  await assert.rejects(all(stringify().end([NaN])), { kind: "non-finite" });
});

test("both hold no more than their mark while nobody reads", async () => {
  const parser = parse({ highWaterMark: 4 });
  assert.equal(parser.write(numbered(50_000)), false);
  const encoder = stringify({ highWaterMark: 4 });
  const accepted = Array.from({ length: 20 }, () => encoder.write(1));
  await setTimeout(20);
  assert.deepEqual([parser.readableLength, encoder.readableLength, accepted.at(-1)], [4, 4, false]);
  assert.equal((await all(parser.end())).length, 50_000);
});
