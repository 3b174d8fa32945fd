import { h } from "./dom";

/** A browser may still be reading a blob some time after the click. */
const BLOB_LIFE_MS = 60_000;

/** Has the browser download `content`. A plain link to the server would not carry the token. */
export function save(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, BLOB_LIFE_MS);
}
