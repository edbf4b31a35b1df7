// What a user of TypeScript writes must compile against the packed declarations, and a mistake must not.
import { createReadStream, createWriteStream } from "node:fs";
import { DataError, join, parse, read, type Report, stringify, write } from "jsonl-simd";

for await (const { ms } of read<{ ms: number }>(await fetch("http://127.0.0.1/"), { fields: ["ms"] })) ms.toFixed();
for await (const batch of read([createReadStream("a"), new Blob([]).stream(), Buffer.of()]).batches()) batch.at(0);
await write(new WritableStream(), read("a", { onError: (error: DataError) => error.line }), { compression: "zstd" });
process.stdin.pipe(parse({ strict: false })).pipe(stringify({ sortKeys: true }));
export const report: Report = await join("a", createWriteStream("b"), { other: "c", on: ".id" });

// @ts-expect-error A join needs its key.
await join("a", process.stdout, { other: "c" });
// @ts-expect-error There is no such framing.
read("a", { framing: "csv" });
