// Sends a file to `target`, which has a `url` and a `limit`. One past the limit is never sent.
export async function send(file, target, refuse, more = {}) {
  const refused = (cause) => refuse(`${file.name}: ${cause}`);
  if (file.size > target.limit) return refused(`is larger than the limit of ${target.limit / 1e6} MB`);
  try {
    const url = `${target.url}?${new URLSearchParams({ name: file.name, ...more })}`;
    const reply = await fetch(url, { method: "POST", body: file });
    if (!reply.ok) refused(await reply.text());
  } catch {
    refused("could not be sent; it may be a folder, or open in another program");
  }
}
