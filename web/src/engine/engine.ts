// Calls into the WebAssembly build of didact. It needs no browser, so the golden cases run through it too.

import type { Questions, State } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  /** Makes room for a question, and gives its address. */
  reserve(length: number): number;
  /** Answers the question that has been written there, and gives the length of the answer. */
  answer(): number;
  /** Where the answer is, or the message of a panic. */
  reply(): number;
  panic_length(): number;
}

/** Where bytes of a state lie in the module's memory. */
type Place = [address: number, length: number];

/** didact's refusal of a question, such as one with options that clash. Its message is for the user. */
export class Refusal extends Error {}

/** didact could not finish, and any run is lost. Its message is for the user. */
export class Crash extends Error {}

export class Engine {
  readonly #module: WebAssembly.Module;
  #instance: Exports | undefined;

  constructor(module: WebAssembly.Module) {
    this.#module = module;
  }

  /** Throws a `Refusal` or a `Crash`. Either way, the next question can be asked. */
  ask<Name extends keyof Questions>(name: Name, question: Questions[Name][0]): Questions[Name][1] {
    const didact = (this.#instance ??= new WebAssembly.Instance(this.#module).exports as unknown as Exports);
    const bytes = ([address, length]: Place): Uint8Array => new Uint8Array(didact.memory.buffer, address >>> 0, length);
    const reply = (length: number): string => new TextDecoder().decode(bytes([didact.reply(), length]));
    const request = new TextEncoder().encode(JSON.stringify({ ...question, ask: name }, wellFormed));
    let length: number;
    try {
      bytes([didact.reserve(request.length), request.length]).set(request);
      length = didact.answer();
    } catch (error) {
      this.#instance = undefined;
      throw new Crash(cause(error, () => reply(didact.panic_length())));
    }
    const { answer, refusal } = JSON.parse(reply(length)) as { answer: Questions[Name][1]; refusal?: string };
    if (refusal !== undefined) throw new Refusal(refusal);
    if (isState(answer)) {
      const copy = (place: unknown): Uint8Array => bytes(place as Place).slice();
      for (const event of answer.events) if ("bytes" in event) event.bytes = copy(event.bytes);
      if (answer.display) answer.display.pixels = copy(answer.display.pixels);
    }
    return answer;
  }
}

export function isState(answer: unknown): answer is State {
  return typeof answer === "object" && answer !== null && "events" in answer;
}

/** Half of a surrogate pair has no form in UTF-8. Its stand-in is as long, so offsets still hold. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
}

function cause(error: unknown, panic: () => string): string {
  // A full stack is a `RangeError` in most browsers and an `InternalError` in Firefox. didact's own lies at the
  // bottom of its memory, and so overflows out of bounds.
  if (!(error instanceof WebAssembly.RuntimeError) || /out of bounds/i.test(error.message)) {
    return "this program nests too deeply for the browser's stack; the didact command takes deeper ones";
  }
  const message = panic();
  return message ? `didact has a bug: ${message}` : "the browser has no more memory for this program";
}
