// Files on the user's disk.

const MOST_BYTES = 8 << 20;

/** Windows writes UTF-16 with a byte order mark when PowerShell redirects output, and its own code page from old editors. */
function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** Throws a message for the user. */
export async function readText(file: File): Promise<string> {
  if (file.size > MOST_BYTES) throw new Error(`it has more than ${MOST_BYTES >> 20} MiB`);
  const text = decode(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw new Error("it is not text");
  return text;
}

export function download(name: string, content: Blob | string): void {
  const link = document.createElement("a");
  // With a type of text, some browsers would add `.txt` to the name.
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
