/** Values as JSON text. It refuses what `JSON.stringify` would silently change. */

import { isBoxedPrimitive, isDate, isMap, isSet, isTypedArray } from "node:util/types";
import { DataError } from "./errors.js";

export interface EncodeOptions {
  /** Escapes every other character. */
  ascii?: boolean;
  /** Writes the members of each object in the order of their keys. */
  sortKeys?: boolean;
  /** Whether NaN and the infinities are errors, or are written as null. */
  nan?: "error" | "null";
  /** Is given each value that would be refused for its type, and returns one that can be written. */
  default?: (value: unknown) => unknown;
}

const MAX_DEPTH = 1024;
/** Deeper values, and so those with cycles, take the slow way. */
const PLAIN_DEPTH = 32;

/** Is thrown at a value, and collects the path to it on its way up. */
class Refusal {
  readonly path: (string | number)[] = [];

  constructor(
    readonly kind: string,
    readonly message: string,
  ) {}
}

/** @internal */
export class Encoder {
  private readonly options: EncodeOptions;

  constructor({ ascii, sortKeys, nan = "error", default: convert }: EncodeOptions) {
    if (nan !== "error" && nan !== "null") throw new TypeError(`nan must be "error" or "null", not ${String(nan)}`);
    this.options = { ascii, sortKeys, nan, default: convert };
  }

  /** An error names the value by `place`, which is a record's number or a description. */
  text(place: number | string, value: unknown, file = ""): string {
    try {
      const isFast = !this.options.sortKeys && value !== undefined && isPlain(value, PLAIN_DEPTH);
      const text = isFast ? JSON.stringify(value) : (this.write(value, "", []) ?? refuse(value));
      return this.options.ascii ? text.replace(/[\u0080-\uffff]/g, escape) : text;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const steps = error.path.reverse().map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`);
      const pointer = steps.length > PLAIN_DEPTH ? `${steps.slice(0, PLAIN_DEPTH).join("")}/...` : steps.join("");
      const message = `${typeof place === "number" ? `record ${place}` : place}${pointer && `, at ${pointer}`}: ${error.message}`;
      if (typeof place === "string") throw new TypeError(message, { cause: error });
      const { kind } = error;
      throw new DataError({
        file,
        line: place,
        column: 1,
        offset: 0,
        severity: "error",
        kind,
        message,
        text: Buffer.of(),
      });
    }
  }

  /** Undefined for what is no data: `undefined` and functions. */
  private write(given: unknown, key: string, ancestors: unknown[]): string | undefined {
    const value = converted(given, key);
    switch (typeof value) {
      case "string":
      case "boolean":
        return JSON.stringify(value);
      case "number":
        return this.number(value);
      case "bigint":
        return String(value);
      case "undefined":
      case "function":
        return undefined;
    }
    if (value === null) return "null";
    if (ancestors.includes(given)) throw new Refusal("depth", "the value contains itself");
    if (ancestors.push(given) > MAX_DEPTH) throw new Refusal("depth", `nesting is deeper than ${MAX_DEPTH} levels`);
    const text = this.container(value as object, key, ancestors);
    ancestors.pop();
    return text;
  }

  private number(value: number): string {
    if (!Number.isFinite(value)) {
      if (this.options.nan === "null") return "null";
      throw new Refusal("non-finite", `${value} is not a JSON number; the option nan: "null" writes null`);
    }
    // As digits, 2 ** 60 would be another integer, and be read back as that.
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
    return Object.is(value, -0) ? "-0.0" : String(value);
  }

  private container(value: object, key: string, ancestors: unknown[]): string {
    const child = (item: unknown, step: string | number): string | undefined => {
      try {
        return this.write(item, String(step), ancestors);
      } catch (error) {
        if (error instanceof Refusal) error.path.push(step);
        throw error;
      }
    };
    if (Array.isArray(value) || isSet(value) || isTypedArray(value)) {
      return `[${Array.from(value as Iterable<unknown>, (item, index) => child(item, index) ?? "null").join(",")}]`;
    }
    if (!isMap(value) && Object.prototype.toString.call(value) !== "[object Object]") {
      const convert = this.options.default ?? refuse;
      return this.write(convert(value), key, ancestors) ?? refuse(value);
    }
    const entries = isMap(value) ? Array.from(value, withTextKey) : Object.entries(value);
    // By code points, as the other languages sort.
    if (this.options.sortKeys) entries.sort(([one], [other]) => Buffer.compare(Buffer.from(one), Buffer.from(other)));
    const members = entries.flatMap(([name, item]) => {
      const text = child(item, name);
      return text === undefined ? [] : `${JSON.stringify(name)}:${text}`;
    });
    return `{${members.join(",")}}`;
  }
}

/** Whether `JSON.stringify` writes just what `Encoder.write` would. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value === "string") return true;
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0);
  if (typeof value !== "object") return typeof value === "boolean" || value === undefined;
  if (value === null) return true;
  if (depth === 0 || "toJSON" in value) return isDate(value) && isUsualDate(value);
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (!isPlain(value[index], depth - 1)) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const key in value) if (!isPlain((value as Record<string, unknown>)[key], depth - 1)) return false;
  return true;
}

function isUsualDate(date: Date): boolean {
  return date.toJSON === Date.prototype.toJSON && !Number.isNaN(date.getTime());
}

function converted(value: unknown, key: string): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (isDate(value) && Number.isNaN(value.getTime())) throw new Refusal("type", "the Date is invalid");
  if ("toJSON" in value && typeof value.toJSON === "function") return value.toJSON(key);
  return isBoxedPrimitive(value) ? value.valueOf() : value;
}

function withTextKey([key, item]: [unknown, unknown]): [string, unknown] {
  if (typeof key !== "string") throw new Refusal("type", `a key must be a string, not a ${typeof key}`);
  return [key, item];
}

function refuse(value: unknown): never {
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  throw new Refusal("type", `JSON has no value for ${value === undefined ? "undefined" : `this ${kind}`}`);
}

function escape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
