// Asking the server.

import { $, html } from "./dom.js";
import { queryString } from "./state.js";

const SAVING_TIME = 60_000;
let unlocking = null;

/** The JSON at `path`, or an Error whose message can be shown. */
export async function get(path, parameters = {}, signal = null) {
  return json(await ask(path, parameters, signal), signal);
}

/** Save what is at `path` as a file. A plain link could not carry the token. */
export async function download(path, parameters, name) {
  const response = await ask(path, parameters, null);
  if (!response.ok) await json(response);
  const content = await response.blob().catch(() => {
    throw new Error("The download broke off. The file may have changed meanwhile.");
  });
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_TIME);
}

async function ask(path, parameters, signal) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path + queryString(parameters), { headers, signal }).catch(() => {
    throw new Error("The server does not answer. Is lsi serve still running?");
  });
  if (response.status !== 401) return response;
  if (token === sessionStorage.getItem("token")) await (unlocking ??= askForToken(token));
  return ask(path, parameters, signal);
}

async function json(response, signal = null) {
  const body = await response.text().then((text) => JSON.parse(text, exactly)).catch(() => null);
  signal?.throwIfAborted();
  if (response.ok && body) return body;
  throw new Error(body?.error ?? `The server's answer is unreadable (status ${response.status}).`);
}

/** An integer that a Number would round keeps its digits, in browsers that hand them over. */
const exactly = (_, value, { source = value } = {}) =>
  Number.isInteger(value) && !Number.isSafeInteger(value) ? source : value;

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
