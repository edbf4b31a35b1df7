import assert from "node:assert/strict";
import { createReadStream, readFileSync, writeFileSync } from "node:fs";
import { PassThrough, Readable, Writable } from "node:stream";
import { test } from "node:test";
import * as jsonl from "jsonl-simd";
import { all, bytes, collector, folder, numbered } from "./support.mjs";

const RECORDS = '{"k":"b","n":1}\n{"n":2,"k":"a"}\n{"k":"b","n":4}\n';
const quiet = { onWarning() {} };

test("each job takes its options", async () => {
  const query = (source, target, { filter, ...options }) => jsonl.query(source, target, filter, options);
  for (const [job, input, options, expected] of [
    [jsonl.normalize, " [ 1 ]\r\n", {}, "[ 1 ]"],
    [jsonl.fmt, '{"b":"é", "a":2}', { sortKeys: true, ascii: true }, '{"a":2,"b":"\\u00e9"}'],
    [jsonl.repair, "[1,", { closeTruncated: true }, "[1]"],
    [query, RECORDS, { filter: "select(.n > $v.n).k", variables: { v: { n: 1 } }, rawOutput: true }, "a b"],
    [query, "1\n2", { filter: "add", slurp: true }, "3"],
    [jsonl.toJson, "1", { sequence: true }, "\x1e1"],
    [jsonl.fromJson, '{"a":[1,2]}', { at: "/a" }, "1 2"],
    [jsonl.toCsv, '{"a":"=1","b":2}', { columns: ["b", "a"], delimiter: ";", formulaGuard: false }, "b;a 2;=1"],
    [
      jsonl.fromCsv,
      "a.b;z\n1,5;7\n",
      { decimalComma: true, unflatten: true, types: { z: "string" } },
      '{"a":{"b":1.5},"z":"7"}',
    ],
    [
      jsonl.group,
      RECORDS,
      { by: ".k", of: ".n", agg: "sum", where: ".n > 1", top: 1 },
      '{"k":"a","count":1,"n_sum":2}',
    ],
    [jsonl.sort, "1\n3\n2", { reverse: true, memory: 1 }, "3 2 1"],
    [jsonl.dedup, "1\n2\n1.0", { keep: "last", ...quiet }, "2 1.0"],
    [
      jsonl.join,
      RECORDS,
      { other: Readable.from('{"id":"a"}'), on: ".k", otherOn: ".id", ...quiet },
      '{"n":2,"k":"a","id":"a"}',
    ],
    [jsonl.head, "1\n2\n3", { records: 1 }, "1"],
    [jsonl.tail, "1\n2\n3", { records: 1 }, "3"],
    [jsonl.slice, "1\n2\n3", { first: 2, last: 2 }, "2"],
    [jsonl.sample, "1\n2", { fraction: 1, seed: 2n ** 63n }, "1 2"],
    [jsonl.shuffle, "7\n7", { seed: 1 }, "7 7"],
  ]) {
    for (const source of [bytes(input), Readable.from([input])]) {
      const out = collector();
      if (options.other) options.other = Readable.from(['{"id":"a"}']);
      const report = await job(source, out, options);
      assert.deepEqual([out.text().trimEnd().replaceAll("\n", " "), report.ok], [expected, true]);
    }
  }
});

test("the jobs that answer with a value", async (t) => {
  const path = folder(t);
  assert.equal(await jsonl.count(bytes(RECORDS)), 3);
  assert.ok((await jsonl.stats(bytes(RECORDS))).some((row) => row.path === ".n"));
  const schema = await jsonl.inferSchema(bytes(RECORDS));
  assert.deepEqual(schema.required, ["k", "n"]);
  assert.deepEqual(await jsonl.split(bytes(RECORDS), path("k-"), { by: ".k" }).then((paths) => paths.sort()), [
    path("k-a.jsonl"),
    path("k-b.jsonl"),
  ]);
  await jsonl.toParquet(bytes('{"a":18446744073709551615,"b":null}'), path("p"), { compression: "snappy" });
  await jsonl.fromParquet(path("p"), path("back"), { dropNulls: true });
  assert.deepEqual(await all(jsonl.read(path("back"))), [{ a: 2n ** 64n - 1n }]);
});

test("a report has complete counts, and the first findings", async () => {
  const report = await jsonl.validate(bytes("x\n\ny\n\n1\n"), { maxListed: 1 });
  const { errors, warnings, ...counts } = report;
  assert.deepEqual(counts, { ok: false, lines: 5, records: 3, invalid: 2, warned: 2, dropped: 0 });
  assert.deepEqual(
    [...errors, ...warnings].map(({ line, severity }) => `${severity} ${line}`),
    ["error 1", "warning 2"],
  );
  const [duplicates, warned] = [collector(), []];
  const { dropped } = await jsonl.dedup(bytes("1\n1"), collector(), {
    duplicates,
    onWarning: (found) => warned.push(found.kind),
  });
  assert.deepEqual([dropped, duplicates.text(), warned], [1, "1\n", ["dropped"]]);
});

test("a job that fails leaves the old file", async (t) => {
  const path = folder(t)("out");
  writeFileSync(path, "old");
  const onError = () => {
    throw new RangeError();
  };
  const full = new Writable({ write: (piece, _, done) => done(new RangeError()) });
  const broken = new Readable({
    read() {
      this.destroy(new RangeError());
    },
  });
  await assert.rejects(jsonl.sort(bytes("1\nx"), path), { name: "DataError", line: 2 });
  await assert.rejects(jsonl.sort(bytes("1\nx"), path, { onError }), RangeError);
  await assert.rejects(jsonl.sort(bytes("1\nx"), path, { rejects: full }), RangeError);
  await assert.rejects(jsonl.sort(broken, path), RangeError);
  await assert.rejects(jsonl.sort(new PassThrough(), path, { signal: AbortSignal.timeout(20) }), {
    name: "TimeoutError",
  });
  await assert.rejects(jsonl.sort(bytes("1"), path, { revers: true }), /no option "revers"/);
  assert.equal(readFileSync(path, "utf8"), "old");
});

test("no output destroys an input, whether that is a path or a stream", async (t) => {
  const path = folder(t);
  writeFileSync(path("in"), "1\n\x00?\n");
  for (const source of [path("in"), createReadStream(path("in"))]) {
    await assert.rejects(jsonl.repair(source, path("out"), { rejects: path("in") }), /both an input and the rejects/);
  }
  await assert.rejects(jsonl.repair(path("in"), path("in")));
  assert.equal(readFileSync(path("in"), "utf8"), "1\n\x00?\n");
  const report = await jsonl.repair(path("in"), path("in"), { rejects: path("rejects") });
  assert.deepEqual([report.invalid, readFileSync(path("in"), "utf8")], [1, "1\n"]);
});

test("many jobs run at once, more than libuv has threads", async () => {
  const streams = Array.from({ length: 12 }, () => new PassThrough());
  const counts = streams.map((stream) => jsonl.count(stream));
  for (const [index, stream] of [...streams.entries()].reverse()) {
    stream.end(numbered(index));
    assert.equal(await counts[index], index);
  }
});
