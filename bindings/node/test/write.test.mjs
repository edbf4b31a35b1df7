import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { PassThrough, Writable } from "node:stream";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { read, write, Writer } from "jsonl-simd";
import { all, collector, folder, script } from "./support.mjs";

function* counting(count) {
  for (let n = 0; n < count; n++) yield { n, pad: "x".repeat(100) };
}

test("each compression, by extension or by name, and appending in it", async (t) => {
  const path = folder(t);
  for (const [name, magic] of [
    ["a.jsonl", "310a"],
    ["a.gz", "1f8b"],
    ["a.bz2", "425a"],
    ["a.zst", "28b5"],
    ["a.xz", "fd37"],
  ]) {
    assert.equal(await write(path(name), [1, 2]), 2);
    await write(path(name), [3], { append: true });
    assert.deepEqual([readFileSync(path(name)).toString("hex", 0, 2), await all(read(path(name)))], [magic, [1, 2, 3]]);
  }
  const pieces = [];
  const web = new WritableStream({ write: (piece) => pieces.push(piece) });
  await write(web, [1], { compression: "gzip" });
  assert.deepEqual([gunzipSync(Buffer.concat(pieces)).toString(), web.locked], ["1\n", false]);
});

test("a file can be rewritten from itself, and stays whole if that fails", async (t) => {
  const path = folder(t);
  await write(path("f"), counting(30_000));
  assert.equal(await write(path("f"), read(path("f"), { query: ".n" })), 30_000);
  const before = readFileSync(path("f"));
  await assert.rejects(write(path("f"), [...counting(30_000), NaN]), { kind: "non-finite", line: 30_001 });
  await assert.rejects(write(path("f"), read(Buffer.from("1\nx"))), { line: 2 });
  const controller = new AbortController();
  const writing = write(path("f"), counting(Infinity), { signal: controller.signal });
  controller.abort();
  await assert.rejects(writing, { name: "AbortError" });
  const silent = new PassThrough({ objectMode: true });
  const later = new AbortController();
  setImmediate(() => later.abort());
  await assert.rejects(write(path("f"), silent, { signal: later.signal }), { name: "AbortError" });
  assert.deepEqual([readFileSync(path("f")), readdirSync(path())], [before, ["f"]]);
});

test("a flush makes the records so far readable", async (t) => {
  const path = folder(t)("log.zst");
  const writer = new Writer(path);
  await writer.write(1);
  assert.equal(existsSync(path), false);
  for (const expected of [
    [1, 2],
    [1, 2, 3],
  ]) {
    await writer.write(expected.at(-1));
    await writer.flush();
    assert.deepEqual(await all(read(path)), expected);
  }
  await Promise.all([writer.close(), writer.close()]);
  await assert.rejects(writer.write(4), /closed/);
});

test("appenders to one file keep whole records", async (t) => {
  const path = folder(t)("log.gz");
  await Promise.all([1, 2, 3].map(() => write(path, counting(10_000), { append: true })));
  assert.equal((await all(read(path))).length, 30_000);
});

test("a slow stream holds the source back, and is left open", async () => {
  let taken = 0;
  const controller = new AbortController();
  const records = (function* () {
    for (const record of counting(Infinity)) yield ((taken += 1), record);
  })();
  const writing = write(new Writable({ write() {} }), records, { signal: controller.signal });
  await setTimeout(500);
  assert.ok(taken < 100_000, `${taken} records`);
  controller.abort();
  await assert.rejects(writing, { name: "AbortError" });
  const out = collector();
  await write(out, [1]);
  assert.deepEqual([out.text(), out.writableEnded, out.listenerCount("error")], ["1\n", false, 0]);
});

test("a target's failure is the caller's", async (t) => {
  const full = new Writable({ write: (piece, _, done) => done(new RangeError()) });
  await assert.rejects(write(full, [1]), RangeError);
  await assert.rejects(write(folder(t)("no/folder"), counting(100_000)), { code: "ENOENT" });
  const writer = new Writer(folder(t)("no/folder"));
  await assert.rejects(writer.flush(), { code: "ENOENT" });
  await assert.rejects(writer.close(), { code: "ENOENT" });
  await assert.rejects(write(collector(), [], { apend: true }), /no option "apend"/);
});

test("a misleading extension is a warning", async (t) => {
  const kinds = [];
  await write(folder(t)("a.csv"), [1], { onWarning: (warning) => kinds.push(warning.kind) });
  assert.deepEqual(kinds, ["extension"]);
});

test("a writer that is not closed is completed only at a normal exit", (t) => {
  const path = folder(t)("f");
  const opened = `await new jsonl.Writer(${JSON.stringify(path)}).write(1);`;
  const stalled = `jsonl.write(${JSON.stringify(path)}, (async function* () { yield 1; await new Promise(() => {}); })())`;
  for (const [source, expected] of [
    [opened, "1\n"],
    [`${opened} throw 0`, "old"],
    [`${opened} process.exit()`, "old"],
    [stalled, "old"],
  ]) {
    writeFileSync(path, "old");
    const { stderr } = script(source);
    assert.deepEqual([readFileSync(path, "utf8"), stderr.includes("was not closed")], [expected, expected === "old"]);
  }
  const { status, stderr } = script(`await new jsonl.Writer(${JSON.stringify(`${path}/below`)}).write(1)`);
  assert.deepEqual([status, stderr.includes("ENOTDIR")], [1, true]);
});
