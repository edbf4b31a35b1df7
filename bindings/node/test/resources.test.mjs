import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { head, read, write } from "jsonl-simd";
import { all, bytes, collector, folder, numbered, ourThreads, script, until } from "./support.mjs";

const linux = { skip: process.platform !== "linux" };
const descriptors = () => readdirSync("/proc/self/fd").length;

test("leaving a loop releases the threads and the descriptors", linux, async (t) => {
  const path = folder(t);
  writeFileSync(path("in"), numbered(200_000));
  execFileSync("mkfifo", [path("silent")]);
  const before = descriptors();
  for await (const record of read(path("in"), { threads: 4 })) {
    assert.ok(record.n === 0 && ourThreads() > 0 && descriptors() > before);
    break;
  }
  assert.equal(descriptors(), before);
  const waiting = read(path("silent"));
  const next = waiting.next();
  await setTimeout(20);
  await waiting.close();
  assert.deepEqual([(await next).done, descriptors()], [true, before]);
  await until(() => ourThreads() === 0);
});

test("a job that needs no more of a silent stream ends, and destroys it", async () => {
  const [live, out] = [new PassThrough(), collector()];
  live.write("1\n2\n");
  await head(live, out, { records: 1, threads: 2 });
  assert.deepEqual([out.text(), live.destroyed], ["1\n", true]);
  const bad = new PassThrough();
  bad.write("x\n");
  await assert.rejects(all(read(bad, { threads: 2 })), { line: 1 });
});

test("an endless stream is read only so far ahead", async () => {
  let given = 0;
  const piece = bytes(numbered(1000));
  const reader = read(
    new Readable({
      read() {
        given += piece.length;
        this.push(piece);
      },
    }),
  );
  await reader.next();
  await setTimeout(300);
  assert.ok(given < 8 << 20, `${given} bytes`);
  await reader.close();
});

test("the event loop turns between batches, and while records are written", async (t) => {
  let turns = 0;
  let immediate;
  const turn = () => (immediate = setImmediate(turn, turns++));
  turn();
  t.after(() => clearImmediate(immediate));
  const records = [];
  let last = -1;
  for await (const batch of read(bytes(numbered(50_000))).batches()) {
    assert.ok(turns > last && batch.length < 5000);
    last = turns;
    records.push(...batch);
  }
  const seen = new Set();
  await write(
    folder(t)("out"),
    (function* () {
      for (const record of records) yield (seen.add(turns), record);
    })(),
  );
  assert.ok(seen.size > 10);
});

test("a process ends with a reader half read or a stream that nobody feeds, and not before its results", (t) => {
  const path = folder(t)("in");
  writeFileSync(path, numbered(100_000));
  const { status, stdout } = script(`
    import { PassThrough } from "node:stream";
    await jsonl.read(${JSON.stringify(path)}).next();
    const live = new PassThrough();
    live.write("1\\n");
    (async () => { for await (const record of jsonl.read(live)) console.log(record); })();
    jsonl.count(${JSON.stringify(path)}).then((count) => process.on("exit", () => console.log(count)));`);
  assert.deepEqual([status, stdout], [0, "1\n100000\n"]);
});

test("the collector ends the thread of an abandoned reader", linux, () => {
  const source = `
    import { numbered, ourThreads, until } from ${JSON.stringify(import.meta.resolve("./support.mjs"))};
    await (() => jsonl.read(Buffer.from(numbered(50000))).next())();
    console.log(ourThreads());
    await until(() => (gc(), ourThreads() === 0));`;
  const { status, stdout } = script(source, { flags: ["--expose-gc"] });
  assert.deepEqual([status, stdout], [0, "1\n"]);
});

test("it works in workers, and their termination ends its threads and replaces no file", linux, async (t) => {
  const path = folder(t);
  writeFileSync(path("in"), numbered(100_000));
  writeFileSync(path("out"), "old");
  writeFileSync(
    path("worker.mjs"),
    `import { parentPort } from "node:worker_threads";
    import { read, write } from ${JSON.stringify(import.meta.resolve("jsonl-simd"))};
    setInterval(() => {}, 1000);
    await write(${JSON.stringify(path("out"))}, (async function* () {
      for await (const record of read(${JSON.stringify(path("in"))}, { threads: 2 })) {
        if (record.n === 5000) await new Promise(() => parentPort.postMessage(record.n));
        yield record;
      }
    })());`,
  );
  for (let round = 0; round < 3; round++) {
    const workers = [new Worker(path("worker.mjs")), new Worker(path("worker.mjs"))];
    assert.deepEqual(await Promise.all(workers.map((worker) => once(worker, "message"))), [[5000], [5000]]);
    await Promise.all(workers.map((worker) => worker.terminate()));
    await until(() => ourThreads() === 0);
  }
  assert.deepEqual([readFileSync(path("out"), "utf8"), readdirSync(path()).length], ["old", 3]);
});
