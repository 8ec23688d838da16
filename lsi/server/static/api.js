// Asking the server.

import { $ } from "./dom.js";
import { queryString } from "./state.js";

let unlocking = null;

/** The JSON at `path`, or an Error whose message can be shown. */
export async function get(path, parameters = {}, signal = null) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path + queryString(parameters), { headers, signal }).catch(() => {
    throw new Error("The server does not answer. Is lsi serve still running?");
  });
  if (response.status === 401) {
    if (token === sessionStorage.getItem("token")) await (unlocking ??= askForToken(token));
    return get(path, parameters, signal);
  }
  const body = await response.json().catch(() => null);
  signal?.throwIfAborted();
  if (response.ok && body) return body;
  throw new Error(body?.error ?? `The server's answer is unreadable (status ${response.status}).`);
}

/**
 * Wrap `task(get, ...rest)` so that each call cancels the one before. A cancelled task's `get`
 * throws instead of returning, so a slow answer cannot overwrite a newer one.
 */
export function latest(task, onError) {
  let controller = null;
  return async (...rest) => {
    controller?.abort();
    const { signal } = (controller = new AbortController());
    try {
      await task((path, parameters) => get(path, parameters, signal), ...rest);
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
  };
}

function askForToken(refused) {
  $("lock-hint").textContent = refused
    ? "That token was not accepted."
    : "Enter the one that lsi serve was started with.";
  $("token").value = "";
  $("lock").showModal();
  return new Promise((resolve) => {
    $("lock").oncancel = (event) => event.preventDefault();
    $("lock").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem("token", $("token").value);
      $("lock").close();
      unlocking = null;
      resolve();
    };
  });
}
