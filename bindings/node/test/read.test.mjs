import assert from "node:assert/strict";
import { once } from "node:events";
import { createReadStream, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { PassThrough, Readable } from "node:stream";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import jsonl, { DataError, read } from "jsonl-simd";
import { all, bytes, folder, numbered, serve } from "./support.mjs";

test("CommonJS and ES modules get the same package", () => {
  assert.equal(createRequire(import.meta.url)("jsonl-simd").DataError, DataError);
  assert.equal(jsonl.read, read);
});

test("every kind of source gives the same records", async (t) => {
  const path = folder(t);
  const text = numbered(90_000);
  writeFileSync(path("plain"), text);
  writeFileSync(path("packed"), gzipSync(text));
  const sources = [
    path("plain"),
    pathToFileURL(path("packed")),
    bytes(text),
    new Uint8Array(gzipSync(text)).buffer,
    createReadStream(path("packed")),
    createReadStream(path("plain"), "utf8"),
    new Blob([text]).stream(),
    new Response(Buffer.from("\ufeff" + text, "utf16le")),
  ];
  for (const [index, source] of sources.entries()) {
    let count = 0;
    for await (const batch of read(source, { threads: 1 + (index % 2) }).batches()) {
      assert.ok(batch.length > 0 && batch.every(({ n }) => n === count++));
    }
    assert.equal(count, 90_000);
  }
});

test("several sources and a folder are read in order", async (t) => {
  const path = folder(t);
  mkdirSync(path("d"));
  writeFileSync(path("d/p-10"), "3");
  writeFileSync(path("d/p-2"), "2");
  assert.deepEqual(await all(read([Readable.from(["1"]), path("d"), bytes("4"), new Response(null)])), [1, 2, 3, 4]);
});

test("a character may be split between pieces of bytes or of text", async () => {
  assert.deepEqual(await all(read(Readable.from([...bytes('"é😀"')].map((byte) => Buffer.of(byte))))), ["é😀"]);
  assert.deepEqual(await all(read(Readable.from('"😀"'.split("")))), ["😀"]);
  await assert.rejects(all(read(Readable.from(['"\ud800"']))), /lone surrogate/);
});

test("a chunked response gives each record as it arrives", async (t) => {
  for (const [options, frame] of [
    [{}, (n) => `${n}\n`],
    [{ threads: 2, query: "." }, (n) => `${n}\n`],
    [{ framing: "sse" }, (n) => `data: ${n}\n\n`],
  ]) {
    let response;
    const url = await serve(t, (_, given) => (response = given).write(frame(0)));
    const seen = [];
    // The server sends each record only once the one before it has been seen.
    for await (const n of read(await fetch(url), options)) {
      seen.push(n);
      if (n < 3) response.write(frame(n + 1));
      else response.end();
    }
    assert.deepEqual(seen, [0, 1, 2, 3]);
  }
});

test("a failed response or a broken connection is an error, after the records before it", async (t) => {
  let response;
  const url = await serve(t, (request, given) => {
    if (request.url.startsWith("/gone")) given.writeHead(404).end('{"error":"gone"}');
    else (response = given).write("1\n2");
  });
  await assert.rejects(
    async () => read(await fetch(`${url}gone?key=secret`)),
    /\/gone: the server answered with the status 404/,
  );
  const reader = read(await fetch(url));
  assert.equal((await reader.next()).value, 1);
  response.destroy();
  await assert.rejects(reader.next(), /terminated/);
});

test("leaving the loop ends the request", async (t) => {
  let closed;
  const url = await serve(t, (_, response) => {
    closed = once(response, "close");
    response.write("1\n");
  });
  for await (const record of read(await fetch(url))) if (record === 1) break;
  assert.deepEqual(await closed, []);
});

test("a stream that fails before its turn is no uncaught error", async (t) => {
  const absent = createReadStream(folder(t)("absent"));
  const reader = read([bytes("1"), absent]);
  await new Promise((resolve) => absent.on("close", resolve));
  assert.equal((await reader.next()).value, 1);
  await assert.rejects(reader.next(), { code: "ENOENT" });
});

test("fields, a query and its variables", async () => {
  const lines = bytes('{"a":1,"u":{"id":7}}\n{"a":2,"a":3}\n');
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning.message);
  assert.deepEqual(await all(read(lines, { fields: ["a", "/u/id", "typo"], onWarning })), [
    { a: 1, "/u/id": 7, typo: null },
    { a: 3, "/u/id": null, typo: null },
  ]);
  assert.deepEqual(warnings, ['warning[input]: no record has "typo", so it is null in all']);
  assert.deepEqual(
    await all(read(lines, { query: "select(.a > $n) | .a, $big", variables: { n: 1, big: 2n ** 64n } })),
    [3, 2n ** 64n],
  );
  assert.deepEqual(await all(read(lines, { query: ".u // empty", fields: ["id"] })), [{ id: 7 }]);
});

test("the options for reading reach the library", async () => {
  const kinds = async (text, options) => {
    const found = [];
    await all(read(bytes(text), { ...options, onError: (error) => found.push(error.kind) }));
    return found.join();
  };
  assert.equal(await kinds("\n1", { strict: true, objectsOnly: true }), "blank-line,not-object");
  assert.equal(await kinds("[[1]]\n123456789", { maxDepth: 1, maxRecordSize: 8, chunkSize: 1 }), "depth,record-size");
  assert.equal(
    await kinds('"x"\n1', { jsonSchema: { type: "string", format: "date" }, checkFormats: true }),
    "schema,schema",
  );
  assert.deepEqual(await all(read(Buffer.from('"é"', "latin1"), { encoding: "windows-1252" })), ["é"]);
  assert.deepEqual(await all(read(bytes('web | {"a":1}'), { framing: "prefixed", prefixKey: "p" })), [
    { p: "web |", a: 1 },
  ]);
  assert.deepEqual(await all(read(bytes("10\n20\n30\n"), { byteRange: [1, 6] })), [20]);
  assert.deepEqual(await all(read(bytes("10\n20\n30\n"), { byteRange: [1] })), [20, 30]);
});

test("a bad line has its place, and comes after the records before it", async (t) => {
  const path = folder(t)("in.jsonl");
  writeFileSync(path, '1\n{"é":NaN}\n3\n');
  const reader = read(path);
  assert.equal((await reader.next()).value, 1);
  const error = await reader.next().catch((error) => error);
  assert.ok(error instanceof DataError);
  assert.deepEqual({ ...error }, { name: "DataError", kind: "non-finite", file: path, line: 2, column: 6, offset: 8 });
  assert.equal(error.text.toString(), '{"é":NaN}');
  assert.equal((await reader.next()).done, true);
});

test("onError hears of each bad line in its place, and may stop there", async () => {
  for (const options of [{}, { threads: 2, chunkSize: 4 }, { query: ".+0" }]) {
    const events = [];
    const onError = async (error) => {
      if (events.push(`line ${error.line}`) > 5) throw new RangeError();
    };
    const reader = read(bytes("1\nx\ny\n4\n5\nz\n7"), { ...options, onError });
    await assert.rejects(async () => {
      for await (const record of reader) events.push(record);
    }, RangeError);
    assert.deepEqual(events, [1, "line 2", "line 3", 4, 5, "line 6"]);
  }
  const reader = read(bytes("x\n2"), { onError: "skip" });
  assert.deepEqual([await all(reader), reader.skipped], [[2], 1]);
  await assert.rejects(all(read(gzipSync("1\n2\n").subarray(0, -4), { onError: "skip" })), { kind: "compression" });
});

test("mistakes of use are TypeErrors that name the option as JavaScript does", async (t) => {
  for (const [options, message] of [
    [{ max_depth: 3 }, /no option "max_depth"/],
    [{ maxDepth: -1 }, /`maxDepth` must be a whole number/],
    [{ prefixKey: "p" }, /`prefixKey`/],
    [{ query: ".[" }, /\^/],
    [{ onError: "ignore" }, /onError must be/],
    [{ variables: { x: NaN } }, /at \/variables\/x/],
  ]) {
    await assert.rejects(async () => all(read(bytes("1"), options)), { name: "TypeError", message });
  }
  assert.throws(() => read(Promise.resolve()), /await it/);
  await assert.rejects(all(read(folder(t)("absent"))), { code: "ENOENT", kind: "io" });
});

test("calls that overlap are answered in order, and batches go on where records stopped", async () => {
  const reader = read(bytes(numbered(5000)));
  const first = await Promise.all(Array.from({ length: 2000 }, () => reader.next()));
  const records = [...first.map(({ value }) => value), ...(await all(reader.batches())).flat()];
  assert.deepEqual(
    records.map(({ n }) => n),
    [...Array(5000).keys()],
  );
});

test("a signal ends a read that waits, a filter that never ends, and a batch half taken", async () => {
  const silent = new PassThrough();
  for (const [source, options] of [[silent], [bytes("1"), { query: "last(repeat(.))" }]]) {
    const later = new AbortController();
    setTimeout(() => later.abort(new RangeError()), 50);
    await assert.rejects(all(read(source, { ...options, signal: later.signal })), RangeError);
  }
  assert.ok(silent.destroyed);
  const controller = new AbortController();
  const reader = read(bytes("1\n2\n"), { signal: controller.signal });
  await reader.next();
  controller.abort();
  await assert.rejects(reader.next(), { name: "AbortError" });
});
