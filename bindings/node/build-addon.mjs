// Builds the addon with cargo, and copies it to where the package loads it. Arguments go to cargo, instead of --release.
import { execFileSync } from "node:child_process";
import { copyFileSync, rmSync } from "node:fs";

const flags = process.argv.length > 2 ? process.argv.slice(2) : ["--release", "--package", "jsonl-node"];
const log = execFileSync("cargo", ["build", "--locked", "--message-format=json-render-diagnostics", ...flags], {
  cwd: new URL(".", import.meta.url),
  stdio: ["ignore", "pipe", "inherit"],
  encoding: "utf8",
  maxBuffer: 1 << 28,
});
const messages = log.trim().split("\n");
const built = messages.map((line) => JSON.parse(line)).find((message) => message.target?.name === "jsonl_node");
const addon = new URL("jsonl.node", import.meta.url);
// Writing over a library would crash any process that has loaded it.
rmSync(addon, { force: true });
copyFileSync(built.filenames[0], addon);
