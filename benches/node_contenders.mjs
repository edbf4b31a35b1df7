// Runs one contender of the suite `node` on a file, and prints its seconds and a digest of what it read.
import { createReadStream } from "node:fs";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { createRequire } from "node:module";
import { pipeline } from "node:stream/promises";
import { parse, read } from "../bindings/node/lib/index.mjs";

const [name, path, peers] = process.argv.slice(2);
const ndjson = createRequire(`${peers}/`)("ndjson");
const QUERY = 'select(.level=="ERROR")';

let count = 0;
let sum = 0;
function visit(record) {
  count += 1;
  sum += record.user_id + record.msg.length;
}

const lines = (highWaterMark) =>
  createInterface({ input: createReadStream(path, { highWaterMark }), crlfDelay: Infinity });

async function withReadline(size, visit) {
  await once(
    lines(size).on("line", (line) => visit(JSON.parse(line))),
    "close",
  );
}

async function inBatches(options) {
  for await (const batch of read(path, options).batches()) for (const record of batch) visit(record);
}

const ifError = (record) => record.level === "ERROR" && visit(record);
const through = (parser) => pipeline(createReadStream(path), parser.on("data", visit));
const contenders = {
  "readline small": () => withReadline(64 << 10, visit),
  "readline large": () => withReadline(1 << 20, visit),
  "select small": () => withReadline(64 << 10, ifError),
  "select large": () => withReadline(1 << 20, ifError),
  batches: () => inBatches(),
  query: () => inBatches({ query: QUERY }),
  async records() {
    for await (const record of read(path)) visit(record);
  },
  ndjson: () => through(ndjson.parse()),
  parse: () => through(parse()),
};

const start = performance.now();
await contenders[name]();
console.log((performance.now() - start) / 1000, count, sum);
