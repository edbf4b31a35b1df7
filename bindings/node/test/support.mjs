import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Writable } from "node:stream";

export const bytes = (text) => Buffer.from(text);
export const numbered = (count) =>
  Array.from({ length: count }, (_, n) => `{"n":${n},"pad":"${"x".repeat(40)}"}\n`).join("");

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** Gives a function from a name to its path in a new folder. */
export function folder(t) {
  const path = mkdtempSync(join(tmpdir(), "jsonl-"));
  t.after(() => rmSync(path, { recursive: true }));
  return (name = "") => join(path, name);
}

export function collector() {
  const pieces = [];
  const stream = new Writable({ write: (piece, _, done) => done(null, pieces.push(piece)) });
  return Object.assign(stream, { text: () => Buffer.concat(pieces).toString() });
}

export async function serve(t, handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Runs an ES module in a process of its own, with the package as `jsonl`. */
export function script(source, { flags = [], ...options } = {}) {
  const text = `import * as jsonl from ${JSON.stringify(import.meta.resolve("jsonl-simd"))};${source}`;
  return spawnSync(process.execPath, [...flags, "--input-type=module", "-e", text], {
    encoding: "utf8",
    timeout: 60_000,
    ...options,
  });
}

export function ourThreads() {
  const nameOf = (id) => {
    try {
      return readFileSync(`/proc/self/task/${id}/comm`, "utf8");
    } catch {
      return "ended";
    }
  };
  return readdirSync("/proc/self/task").filter((id) => nameOf(id).startsWith("jsonl")).length;
}

export async function until(isTrue) {
  while (!isTrue()) await new Promise((resolve) => setTimeout(resolve, 5));
}
