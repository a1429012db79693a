// Which lines of a stage stand for a place in the source, and the other way round.

import type { Range, Stage } from "../engine/protocol.ts";

export interface Placed extends Range {
  /** Its line in the stage. */
  line: number;
}

export function placed({ lines }: Stage): Placed[] {
  return lines.flatMap(([, from, to], index) =>
    from === undefined || to === undefined ? [] : [{ line: index + 1, from, to }],
  );
}

/** `near` are the lines that start on the source's line, and `exact` those for the least text around the offset. */
export function counterparts(all: Placed[], at: number, line: Range): { near: Placed[]; exact: Placed[] } {
  const near = all.filter(({ from }) => from >= line.from && from <= line.to);
  const around = (near.length > 0 ? near : all).filter(({ from, to }) => from <= at && at < to);
  const least = around.reduce((length, { from, to }) => Math.min(length, to - from), Infinity);
  return { near, exact: around.filter(({ from, to }) => to - from === least) };
}
