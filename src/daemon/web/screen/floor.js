// The floor by position, or the latest open bins where there are no positions, and what a tap on one does.

import { act, hideRefusal, openManifest } from "./actions.js";
import { amount, button, byId, capital, html } from "./common.js";
import { dock, noun } from "./dock.js";

/** How many bins are drawn where there are no positions. */
const LATEST_BINS = 24;
const MOST_IN_A_ROW = 12;

/** While the packer is asked where a parcel went: what to do with the answer. */
let onTarget = null;

export function askWhere(parcel, answered) {
  onTarget = answered;
  byId("moving").replaceChildren(html("span", "", "Tap where you put ", html("b", "", parcel)), button("", stopAsking, "Cancel"));
  byId("moving").hidden = false;
  byId("floor").scrollIntoView({ block: "nearest" });
}

function stopAsking() {
  onTarget = null;
  byId("moving").hidden = true;
}

/** Shows a dialog, with a button for each pair of a label and an action. */
function offer(title, text, choices) {
  const dialog = byId("choice");
  const choose = (action) => () => {
    dialog.close();
    action?.();
  };
  const buttons = [...choices, ["Cancel"]].map(([label, action]) => button("", choose(action), label));
  // The heading takes the focus, so that a stray Enter closes no bin.
  const heading = Object.assign(html("h2", "", title), { tabIndex: -1 });
  dialog.replaceChildren(heading, html("p", "", text), html("div", "buttons", ...buttons));
  dialog.showModal();
}

const fill = ({ load, capacity }) => `${amount(load)} of ${amount(capacity, dock.status.unit)}`;

function tap(position, open) {
  hideRefusal();
  if (onTarget) {
    onTarget(position ? { to: position } : { to_bin: open.bin });
    return stopAsking();
  }
  if (!open) {
    const last = dock.closed.find((closed) => closed.position === position);
    return offer(`Position ${position}`, "It is free.", last ? [[`Manifest of ${noun()} ${last.bin}`, () => openManifest(last.bin)]] : []);
  }
  const name = `${capital(noun())} ${open.bin}`;
  offer(position ? `Position ${position}` : name, `${name} holds ${fill(open)}.`, [
    [`Close the ${noun()}`, () => act(name, `bins/${open.bin}/close`)],
    ["Manifest", () => openManifest(open.bin)],
  ]);
}

export function offerManifests() {
  const choice = ({ bin, position }) => [`${capital(noun())} ${bin}${position ? `, from ${position}` : ""}`, () => openManifest(bin)];
  offer("Manifests", dock.closed.length ? "The latest to close comes first." : "Nothing has closed lately.", dock.closed.map(choice));
}

/** The word for a place that the latest instruction is about, and its class. */
function markOf(position, open) {
  const [latest] = dock.instructions;
  const isHere = (it) => (position ? it.position === position : it.bin === open.bin);
  if (!latest || latest.isTakenBack) return [];
  // A resent parcel's bin may have left its position since.
  const isGone = latest.duplicate && open?.bin !== latest.bin;
  if (latest.type === "place" && isHere(latest) && !isGone) return ["▼ Here", "lit"];
  const closed = latest.type === "close" ? [latest] : latest.duplicate ? [] : (latest.closed ?? []);
  return closed.some(isHere) ? ["Take away", "clear"] : [];
}

function tile(position, open) {
  const [word, mark = ""] = markOf(position, open);
  const name = html("b", "", position ?? String(open.bin));
  name.style.setProperty("--letters", name.textContent.length);
  const bar = html("i", "");
  bar.style.setProperty("--fill", open ? Math.min(1, open.load / open.capacity) : 0);
  const parts = [html("small", "", word ?? open?.lane ?? ""), name, html("span", "", open ? fill(open) : "free"), bar];
  return button(`position ${open ? "" : "free"} ${mark}`, () => tap(position, open), ...parts);
}

export function showFloor() {
  const [{ positions }, open] = [dock.status, [...dock.bins.values()]];
  const standing = new Map(open.map((bin) => [bin.position, bin]));
  const tiles = positions
    ? positions.map((position) => tile(position, standing.get(position)))
    : open.slice(-LATEST_BINS).sort((a, b) => a.bin - b.bin).map((bin) => tile(undefined, bin));
  const box = byId("positions");
  const rows = Math.ceil(tiles.length / MOST_IN_A_ROW);
  box.style.setProperty("--columns", positions ? Math.ceil(tiles.length / rows) : MOST_IN_A_ROW);
  box.classList.toggle("crowded", rows > 1);
  box.replaceChildren(...tiles);
  const lit = box.querySelector(".lit");
  if (lit && !onTarget) box.scrollTop = lit.offsetTop - (box.clientHeight - lit.offsetHeight) / 2;
}
