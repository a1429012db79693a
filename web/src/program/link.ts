// A program as the fragment of a link: JSON, deflated, in URL-safe Base64. A fragment is never sent to the host.

import type { Kinds } from "./kinds.ts";
import { type Program, parseProgram } from "./program.ts";

export const LINK_PREFIX = "#program=";

const MOST_CHARACTERS = 200_000;
const MOST_BYTES = 2_000_000;

class TooLarge extends Error {
  override message = "the program is too large for a link";
}

/** Stops at `MOST_BYTES`, because a short link can inflate to a thousand times its size. */
async function through(bytes: Uint8Array<ArrayBuffer>, transform: CompressionStream): Promise<Uint8Array> {
  const reader = new Blob([bytes]).stream().pipeThrough(transform).getReader();
  const parts: Uint8Array<ArrayBuffer>[] = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    parts.push(next.value);
    length += next.value.length;
    if (length > MOST_BYTES) throw new TooLarge();
  }
  return new Uint8Array(await new Blob(parts).arrayBuffer());
}

/** Throws a message for the user. */
export async function toFragment(program: Program): Promise<string> {
  const json = new TextEncoder().encode(JSON.stringify(program));
  if (json.length > MOST_BYTES) throw new TooLarge();
  const packed = await through(json, new CompressionStream("deflate"));
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  const fragment = LINK_PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (fragment.length > MOST_CHARACTERS) throw new TooLarge();
  return fragment;
}

/** Throws a message for the user. */
export async function fromFragment(fragment: string, kinds: Kinds): Promise<Program> {
  if (fragment.length > MOST_CHARACTERS) throw new TooLarge();
  let value: unknown;
  try {
    const base64 = fragment.slice(LINK_PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const packed = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    value = JSON.parse(new TextDecoder().decode(await through(packed, new DecompressionStream("deflate"))));
  } catch (error) {
    throw error instanceof TooLarge ? error : new Error("it is damaged, or was cut short when it was copied");
  }
  return parseProgram(value, kinds);
}
