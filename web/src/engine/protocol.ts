// What the WebAssembly build of didact can be asked. `src/playground/` answers.
// Offsets count UTF-16 code units, as JavaScript's strings do, and lines are counted from 1.

/** Text, or the exact bytes of a file that may be in another encoding. */
export type Text = string | number[];

/** A program: source if it has a language, and otherwise assembly for its machine. */
export interface File {
  /** What messages call it. */
  name: string;
  text: Text;
  language?: string;
  machine?: string;
  /** Options of the language, as `--enable` and `--disable` take them. */
  enable?: string[];
  disable?: string[];
}

export interface Range {
  from: number;
  to: number;
}

export interface Catalogue {
  version: string;
  languages: {
    name: string;
    title: string;
    extensions: string[];
    /** Its course machines. `vm` takes every language. */
    machines: string[];
    /** What starts a comment that runs to the end of the line. */
    comment: string | null;
    options: { name: string; about: string; default: boolean }[];
  }[];
  machines: { name: string; title: string; extension: string; comment: string | null }[];
}

export interface Diagnostic {
  level: "error" | "warning" | "fault";
  kind: string;
  message: string;
  /** Null if it is about no place in the text. */
  range: Range | null;
  notes: string[];
  help: string | null;
  fixes: { title: string; edits: (Range & { text: string })[] }[];
  /** As the command line shows it. */
  rendered: string;
}

export type Sort =
  | "variable"
  | "constant"
  | "parameter"
  | "function"
  | "method"
  | "field"
  | "type"
  | "label"
  | "builtin"
  | "operator"
  | "instruction";

export type Colour = Sort | "comment" | "keyword" | "punctuation" | "number" | "string" | "error" | "name";

export type StageName = "tokens" | "ast" | "scopes" | "typed" | "code";

/** A stage is lines of text, each with the part of the source that it stands for. */
export interface Stage {
  /** Empty if the program's errors leave nothing to show. */
  lines: [text: string, from?: number, to?: number][];
  /** For `code`, the machine that it is for. */
  machine?: string;
  diagnostics: Diagnostic[];
}

/** Something that a run has written. */
export type Event =
  /** The program's standard output, and its log, which is standard error. A character may be split between two. */
  | { stream: "output" | "log"; bytes: Uint8Array }
  /** A line of the debugger's reply, or why it refuses a command. */
  | { stream: "reply" | "refusal"; text: string }
  | { stream: "diagnostic"; diagnostic: Diagnostic };

/** What the debugger sees from the selected frame. */
export interface View {
  line: number | null;
  /** The next instruction, with the values of its operands. */
  instruction: string;
  /** The innermost first, and at most 100 of `depth`. The command `frame N` selects one. */
  frames: { name: string; line: number | null }[];
  depth: number;
  frame: number;
  variables: [name: string, value: string][];
  /** The machine's registers, frames and stacks, as lines. */
  machine: string[];
  /** The lines that have a breakpoint. One that was asked for on a line without code has moved down. */
  breakpoints: number[];
  canGoBack: boolean;
}

export interface State {
  /**
   * `running`: ask for `go`, after `wait` milliseconds. `input`: the program waits for `input`.
   * `paused`: the debugger waits for a `command`. `ended`: so it does, and can still go back.
   * `refused`: the program has errors, and there is no run.
   */
  status: "running" | "input" | "paused" | "ended" | "refused";
  wait: number;
  /** Since the last state. */
  events: Event[];
  /** Only if it has been drawn on, or time has gone back, since the last state. RGBA, the top row first. */
  display?: { width: number; height: number; pixels: Uint8Array };
  steps: number;
  /** How many bytes of output there are at this moment. After a step back, fewer than were sent; none is sent twice. */
  written: number;
  exitCode: number | null;
  /** In a run with `debug`, unless it is `running`. */
  view?: View;
}

export interface Start {
  file: File;
  /** Pause before the first line, and know variables by name. Otherwise optimise, and run at once. */
  debug: boolean;
  input: Text;
  /** Whether the program that reads past `input` finds its end. Otherwise it waits for more. */
  inputEnded: boolean;
  seed: number;
  size: [width: number, height: number];
  maxMemory: number;
  maxSteps?: number;
}

/** Each question, with its answer. There is one run at a time; the other questions keep no state. */
export interface Questions {
  catalogue: [object, Catalogue];
  /** The machine that a text's header names, if it has one. */
  recognise: [{ text: Text }, string | null];
  check: [{ file: File }, Diagnostic[]];
  colours: [{ file: File }, [from: number, to: number, colour: Colour][]];
  hover: [{ file: File; at: number }, (Range & { meanings: { signature: string; about: string }[] }) | null];
  /** The range is what has been typed of the word. A keyword has no sort. The likeliest comes first. */
  complete: [{ file: File; at: number }, Range & { items: { text: string; sort: Sort | null; signature: string; about: string }[] }];
  definition: [{ file: File; at: number }, Range[]];
  /** Only for source. Without `machine`, `code` is for the language's own. */
  stage: [{ file: File; stage: StageName; machine?: string; optimize?: boolean }, Stage];

  start: [Start, State];
  /** Runs on for a few milliseconds, or to the program's next delay. */
  go: [object, State];
  /** Adds to the input. A program that was waiting for it goes on. */
  input: [{ text: Text; ended: boolean }, State];
  /** A line of `didact debug`, such as `step`, `next`, `finish`, `continue`, `back`, `frame 2` or `watch x`. */
  command: [{ line: string }, State];
  /** Sets the plain breakpoints to these lines. Watches and conditional breakpoints stay. */
  breakpoints: [{ lines: number[] }, State];
  /** The run is `paused` at its next statement, after a `go` or two. */
  pause: [object, State];
}

export type Ask = <Name extends keyof Questions>(name: Name, question: Questions[Name][0]) => Questions[Name][1];
