// A schema and a script as the fragment of a URL, which no server is sent.

export interface Work {
  schema: string;
  script: string;
}

const PREFIX = "#v1=";
const MOST_CHARACTERS = 60_000;
/** A few characters can inflate to gigabytes, so inflating stops here. */
const MOST_BYTES = 256 * 1024;

const TOO_LARGE = "a link holds at most 256 KB of text, in at most 60,000 characters";
const DAMAGED = "it is damaged, or was cut short when it was copied";

async function through(
  bytes: Uint8Array<ArrayBuffer>,
  stream: GenericTransformStream,
): Promise<Blob> {
  // Small pieces, since each is inflated whole before any of it can be counted.
  let start = 0;
  const source = new ReadableStream({
    pull(controller) {
      if (start >= bytes.length) return controller.close();
      controller.enqueue(bytes.subarray(start, start + 1024));
      start += 1024;
    },
  });
  const reader = source.pipeThrough<Uint8Array<ArrayBuffer>>(stream).getReader();
  const pieces: BlobPart[] = [];
  for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MOST_BYTES) {
      await reader.cancel();
      throw new RangeError(TOO_LARGE);
    }
    pieces.push(next.value);
  }
  return new Blob(pieces);
}

export async function toFragment(work: Work): Promise<string> {
  const plain = new TextEncoder().encode(JSON.stringify(work));
  if (plain.length > MOST_BYTES) throw new RangeError(TOO_LARGE);
  const packed = await (await through(plain, new CompressionStream("deflate"))).arrayBuffer();
  const text = btoa(
    Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""),
  );
  if (text.length > MOST_CHARACTERS) throw new RangeError(TOO_LARGE);
  return PREFIX + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function fromFragment(fragment: string): Promise<Work> {
  if (!fragment.startsWith(PREFIX)) throw new Error("this playground did not make it");
  if (fragment.length > MOST_CHARACTERS + PREFIX.length) throw new RangeError(TOO_LARGE);
  let work: Partial<Work> | null;
  try {
    const text = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(text, (character) => character.charCodeAt(0));
    work = JSON.parse(await (await through(packed, new DecompressionStream("deflate"))).text());
  } catch (error) {
    throw error instanceof RangeError ? error : new Error(DAMAGED);
  }
  if (typeof work?.schema !== "string" || typeof work.script !== "string") throw new Error(DAMAGED);
  return { schema: work.schema, script: work.script };
}
