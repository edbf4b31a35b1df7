/** Makes the values of a batch. */

import { addon, type Batch } from "./native.js";

const BIG_MARK = addon.bigMark();

export function recordsOf({ text, numbers }: Batch): unknown[] {
  const records: unknown[] = JSON.parse(text);
  for (const index of numbers) restoreBigIntegers(records, index);
  return records;
}

/** It does not recurse, since a record may be of any depth. */
function restoreBigIntegers(records: unknown[], index: number): void {
  const holders: Record<string, unknown>[] = [];
  const visit = (holder: Record<string, unknown>, key: string | number): void => {
    const value = holder[key];
    // `JSON.parse` has made even `__proto__` an own property, so this sets no prototype.
    if (typeof value === "string" && value.startsWith(BIG_MARK)) holder[key] = BigInt(value.slice(BIG_MARK.length));
    else if (typeof value === "object" && value !== null) holders.push(value as Record<string, unknown>);
  };
  visit(records as unknown as Record<string, unknown>, index);
  for (let holder; (holder = holders.pop());) {
    if (Array.isArray(holder)) for (let at = 0; at < holder.length; at++) visit(holder, at);
    else for (const key of Object.keys(holder)) visit(holder, key);
  }
}
