// Requests. Addresses are relative, so each carries the token that is in the page's own.

export class Refusal extends Error {}

async function request(route, options) {
  const response = await fetch(`api/${route}`, options).catch(() => {
    throw new Refusal("The studio has stopped. Start it again, and open the address that it prints.");
  });
  const answer = await response.json().catch(() => null);
  if (!response.ok) throw new Refusal(answer?.error ?? "That failed unexpectedly. The terminal shows why.");
  return answer;
}

export const get = (route, query = {}) => request(`${route}?${new URLSearchParams(query)}`);

export const post = (route, body = {}) =>
  request(route, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

export const upload = (route, query, file) =>
  request(`${route}?${new URLSearchParams(query)}`, { method: "POST", body: file });

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Keep `button` from being pressed again until `work` is done.
export async function busy(button, work) {
  button.disabled = true;
  try {
    return await work();
  } finally {
    button.disabled = false;
  }
}
