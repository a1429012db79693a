// Joins many slices of a run into one state, so that the page gets a few small messages whatever the program does.

import type { Event, State } from "./protocol.ts";

/** How much of a run's output the page keeps. */
export const MOST_BYTES = 100_000;

const MOST_EVENTS = 2000;
/** A batch ends after so many milliseconds of work, or of the program's own delays. */
const MOST_WORK = 40;
const MOST_DELAY = 12;

export interface Batch extends State {
  /** Whether earlier events have been left out. */
  isCut: boolean;
}

export function batch(first: State, go: () => State): Batch {
  const deadline = performance.now() + MOST_WORK;
  let all = trimmed({ ...first, isCut: false });
  while (all.status === "running" && all.wait < MOST_DELAY && performance.now() < deadline) {
    const next = go();
    const events = all.events.concat(next.events);
    all = trimmed({ ...all, ...next, events, wait: all.wait + next.wait });
  }
  return all;
}

function trimmed(all: Batch): Batch {
  const events: Event[] = [];
  let room = MOST_BYTES;
  for (const event of all.events.toReversed()) {
    if (room <= 0 || events.length === MOST_EVENTS) break;
    const length = "bytes" in event ? event.bytes.length : 0;
    events.push("bytes" in event && length > room ? { ...event, bytes: event.bytes.slice(-room) } : event);
    room -= length;
  }
  return { ...all, events: events.reverse(), isCut: all.isCut || room < 0 || events.length < all.events.length };
}
