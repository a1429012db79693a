// The browser's storage, which may be missing, refuse, be full or hold anything.

/** Playgrounds in different folders of one host keep apart. */
const PREFIX = `didact ${location.pathname.replace(/[^/]*$/, "")} `;

type Area = "localStorage" | "sessionStorage";

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function recall(key: string, area: Area = "localStorage"): unknown {
  return attempt((): unknown => JSON.parse(window[area].getItem(PREFIX + key) ?? ""));
}

/** Says whether it worked. */
export function store(key: string, value: unknown, area: Area = "localStorage"): boolean {
  const write = (): true => {
    window[area].setItem(PREFIX + key, JSON.stringify(value));
    return true;
  };
  return attempt(write) ?? false;
}

export function forget(key: string): void {
  attempt(() => localStorage.removeItem(PREFIX + key));
}

export function storedKeys(): string[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys.filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length));
}

export function onStoredElsewhere(listener: (key: string) => void): void {
  addEventListener("storage", ({ key }) => {
    if (key?.startsWith(PREFIX)) listener(key.slice(PREFIX.length));
  });
}
