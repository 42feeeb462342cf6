// The packer's screen: signing in, staying connected, and when to draw.

import { Refusal, byId, html, savedToken, saveToken } from "./common.js";
import { dock, follow, pause } from "./dock.js";
import { showEntry } from "./entry.js";
import { offerManifests, showFloor } from "./floor.js";
import { showInstructions } from "./instructions.js";

const RETRY_MS = 500;
/** The longest that a finger on a button keeps the cards from moving under it. */
const LONGEST_PRESS_MS = 1000;

/** When the daemon was last heard, while it is gone. */
let lostAt = null;
let pressTimer = null;
/** What the cards and the floor were last drawn from. */
let drawn = "";

function showAlarms() {
  const away = (dock.status?.devices ?? []).filter(({ state }) => state !== "connected");
  const alarms = lostAt
    ? [`No connection to stowd since ${lostAt.toLocaleTimeString("en-GB")}. Do not follow this screen. Trying again…`]
    : away.map(({ name, state }) => `The device ${name} ${state === "silent" ? "does not answer" : "is not connected"}`);
  byId("alarm").replaceChildren(...alarms.map((text) => html("p", "", `⚠ ${text}`)));
  byId("alarm").hidden = !alarms.length;
  document.body.classList.toggle("lost", lostAt !== null);
  const connected = (dock.status?.devices ?? []).filter((device) => !away.includes(device)).map(({ name }) => `${name} ✓`);
  byId("state").replaceChildren(
    html("b", "", lostAt ? "✕ Offline" : "● Live"),
    html("small", "", lostAt ? "" : [`Shift ${dock.status.shift}`, ...connected].join(" · ")),
  );
}

function show() {
  showAlarms();
  if (!dock.status || pressTimer) return;
  const { goal, bins, positions, unit, weight_unit } = dock.status;
  const now = JSON.stringify([goal, bins, positions, unit, weight_unit, dock.changes]);
  if (now !== drawn) {
    showInstructions();
    showFloor();
  }
  drawn = now;
  showEntry();
}

function release() {
  clearTimeout(pressTimer);
  pressTimer = null;
  if (dock.status) show();
}

function signIn(note) {
  byId("sign-in-note").textContent = note;
  byId("sign-in").showModal();
  // Escape would leave a screen that can show nothing.
  byId("sign-in").onclose = () => byId("sign-in").open || byId("sign-in").showModal();
  return new Promise((resolve) => {
    byId("sign-in").onsubmit = (event) => {
      event.preventDefault();
      saveToken(byId("token").value.trim());
      byId("token").value = "";
      byId("sign-in").onclose = null;
      byId("sign-in").close();
      document.activeElement.blur();
      resolve();
    };
  });
}

/** A link may bring the token after `#token=`, a part that the browser sends to no server. */
function takeTokenFromLink() {
  const token = location.hash.match(/^#token=(.+)/)?.[1];
  if (!token) return false;
  // A token may have a % of its own, on which decoding the whole would fail.
  saveToken(token.replace(/%[2-7][0-9a-f]/gi, (escape) => decodeURIComponent(escape)));
  history.replaceState(null, "", location.pathname);
  return true;
}

addEventListener("pointerdown", ({ target }) => {
  if (target.closest("section button")) pressTimer ??= setTimeout(release, LONGEST_PRESS_MS);
});
for (const end of ["click", "pointercancel"]) addEventListener(end, release);
addEventListener("hashchange", () => takeTokenFromLink() && location.reload());
byId("closed").onclick = offerManifests;

takeTokenFromLink();
if (!savedToken()) await signIn("It is in the file that control.token_file names. This browser will remember it.");
for (;;) {
  try {
    await follow(() => {
      lostAt = null;
      show();
    });
  } catch (error) {
    lostAt ??= new Date();
    show();
    if (error instanceof Refusal && error.status === 401) await signIn("That token is wrong, or has been changed.");
    else await pause(RETRY_MS);
  }
}
