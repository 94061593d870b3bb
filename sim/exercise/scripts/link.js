"use strict";
// The line to the server: its latest state, and the actions sent to it.

const LOOK_EVERY = 300; // milliseconds. A held request would use up the few that a browser allows one site
const LOST = "The exercise's server does not answer. Nothing is lost: this page goes on once it runs again.";
const watchers = [];
let state, seen = "", looking = Promise.resolve();

function notify(text, isBad = false) {
  byId("notice").textContent = text;
  byId("notice").classList.toggle("bad", isBad);
  clearTimeout(notify.timer);
  if (text !== LOST) notify.timer = setTimeout(() => (byId("notice").textContent = ""), isBad ? 15000 : 6000);
}

async function look() {
  let latest;
  try {
    const answer = await fetch(`state?seen=${seen}`);
    if (!answer.ok) return notify(await answer.text(), true);
    if (answer.status !== 204) [latest, seen] = [await answer.json(), answer.headers.get("ETag")];
  } catch {
    return notify(LOST, true);
  }
  if (byId("notice").textContent === LOST) notify("");
  if (!latest) return;
  state = latest;
  for (const watcher of watchers) watcher();
}

// One look at a time, so that an older state never follows a newer one.
const refresh = () => (looking = looking.then(look, look));

function keepInTouch() {
  refresh().finally(() => setTimeout(keepInTouch, LOOK_EVERY));
}

// The answer has an `error` if the action was refused.
async function act(action) {
  let answer;
  try {
    const sent = await fetch("act", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(action) });
    const cause = sent.status === 413 ? "That is too long." : "That failed. The server's terminal says why.";
    answer = await sent.json().catch(() => ({ error: cause }));
  } catch {
    return { error: "The server does not answer, so this is not confirmed. Once it runs again, look at the decisions so far." };
  }
  await refresh();
  return answer;
}

// For an action with no form, whose refusal is shown at the top.
async function actAtOnce(action, done = "") {
  const { error } = await act(action);
  notify(error ?? done, Boolean(error));
  return !error;
}

// A button stays focused while it waits, and ignores a second press.
async function whileBusy(button, work) {
  if (button.ariaBusy) return;
  button.ariaBusy = true;
  try {
    await work();
  } finally {
    button.ariaBusy = null;
  }
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-do]");
  if (button && state) whileBusy(button, () => commands[button.dataset.do]({ ...button.dataset }));
});
