// Reading the explorer's JSON.

/** The explorer answered, and said no. */
export class Refusal extends Error {}

const POLL_PATIENCE_MS = 10_000;
// Longer than the explorer waits for the shards.
const SEARCH_PATIENCE_MS = 25_000;

const ask = (path, patience) => fetch(`api/${path}`, { signal: AbortSignal.timeout(patience) });

/**
 * A reader of documents, which gives null for one that is not there. While a document stays the
 * same it gives the same object, so that a caller can tell what needs drawing.
 */
export function reader() {
  let last = { tag: null, value: null };
  return async (path) => {
    const response = await ask(path, POLL_PATIENCE_MS);
    const [tag, text] = [response.headers.get('etag'), await response.text()];
    if (response.status === 404) return null;
    if (!response.ok) throw new Refusal(`it answers with status ${response.status}`);
    if (tag === null || tag !== last.tag) last = { tag, value: JSON.parse(text) };
    return last.value;
  };
}

export async function search(text) {
  const response = await ask(`search?q=${encodeURIComponent(text)}`, SEARCH_PATIENCE_MS);
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}
