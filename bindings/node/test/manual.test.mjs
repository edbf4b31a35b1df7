import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { folder } from "./support.mjs";

const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

test("each example of the manual prints the text after it", (t) => {
  const path = folder(t);
  cpSync(inRepository("samples"), path(), { recursive: true });
  mkdirSync(path("node_modules"));
  symlinkSync(inRepository("bindings/node"), path("node_modules/jsonl-simd"));
  const page = readFileSync(inRepository("docs/node.md"), "utf8");
  const examples = [...page.matchAll(/```js\n(.*?)```.*?```text\n(.*?)```/gs)];
  assert.equal(examples.length, page.split("```js").length - 1);
  for (const [, source, expected] of examples) {
    writeFileSync(path("example.mjs"), source);
    assert.equal(execFileSync(process.execPath, ["example.mjs"], { cwd: path(), encoding: "utf8" }), expected);
  }
});
