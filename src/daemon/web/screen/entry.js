// Parcels that are scanned or typed. A scanner is a keyboard, so keys count wherever the focus is.
//
// A number is a size. A line that the daemon can read, such as `A17 12.5` or a barcode with a weight in it,
// is a whole parcel. Anything else is an id, and the screen then asks for the numbers that the dock needs.

import { act, hideRefusal, showRefusal } from "./actions.js";
import { byId } from "./common.js";
import { dock } from "./dock.js";

const LENGTH_UNITS = ["mm", "cm", "m", "in", "ft"];
/** So many digits, if they are more than any bin holds, are a barcode and not a size. */
const BARCODE_DIGITS = 5;

const typed = byId("typed");
/** The fields so far of a parcel that is being entered. */
let parcel = {};
/** Lines are dealt with one after another, however fast they are scanned. */
let queue = Promise.resolve();
let needsRank = false;

/** The key of each number that a parcel needs, with its prompt. */
function wantedFields() {
  const { unit, weight_unit, weighed } = dock.status;
  const named = (name, unit) => (unit ? `${name} in ${unit}` : name);
  const isWeight = unit && !weighed && !LENGTH_UNITS.includes(unit);
  return [
    ["size", named(isWeight ? "weight" : "size", unit)],
    weighed && ["weight", named("weight", weight_unit)],
    (dock.hasRanks || needsRank) && ["rank", "rank"],
  ].filter(Boolean);
}
const nextField = () => wantedFields().find(([key]) => !(key in parcel));
const isBegun = () => Object.keys(parcel).length > 0;

function isBarcode(text) {
  const isTooLarge = nextField()[0] !== "rank" && Number(text) > Math.max(...dock.status.bins, ...(dock.status.max_weight ?? []));
  return /^\d+$/.test(text) && text.length >= BARCODE_DIGITS && (isTooLarge || text.startsWith("0"));
}

async function sendParcel() {
  const fields = { ...parcel, lane: byId("lane").value.trim() || undefined, bears: dock.status.bears ? null : undefined };
  parcel = {};
  const replies = await act(fields.id ?? "The parcel", "items?standard_keys=true", JSON.stringify(fields));
  needsRank ||= replies?.[0]?.code === "missing_field";
}

async function takeLine(text) {
  if (!dock.status) return;
  if (!nextField()) parcel = {};
  if (/^(\d+[.,]?\d*|[.,]\d+)$/.test(text) && !isBarcode(text)) {
    parcel[nextField()[0]] = Number(text.replace(",", "."));
    return nextField() || sendParcel();
  }
  // The daemon converts a size that is typed with a unit.
  if (parcel.id && /^\d+([.,]\d+)? ?(k?g|lbs?|oz|[mc]?m|in|ft)$/i.test(text)) {
    parcel[nextField()[0]] = text.replace(",", ".");
    return nextField() || sendParcel();
  }
  if (text === parcel.id) return;
  if (isBegun()) showRefusal(`${parcel.id ?? "The parcel before"}: not placed`, `It got no ${nextField()[1]}.`);
  parcel = {};
  // Only the longest barcodes of digits alone hold a weight. A shorter one, or an id such as 12E3, would be read as a size.
  const check = /^(0*\d{1,15}|\d+e\d+)$/i.test(text) ? { readable: 0 } : await act(text, "items/check", text);
  if (check?.readable) await act(text, "items", text);
  else if (check) parcel = { id: text };
}

function submit() {
  const text = typed.value.trim();
  typed.value = "";
  if (!text) return;
  hideRefusal();
  queue = queue.then(() => takeLine(text)).then(showEntry);
}

function forget() {
  [parcel, typed.value] = [{}, ""];
  showEntry();
}

export function showEntry() {
  if (!dock.status) return;
  const [, prompt] = nextField() ?? wantedFields()[0];
  byId("prompt").textContent = isBegun() ? `${parcel.id ?? "This parcel"}: type its ${prompt}` : `Scan, or type a ${prompt}`;
  byId("entry").classList.toggle("begun", isBegun());
  byId("forget").hidden = !isBegun();
  byId("lane").hidden = !dock.lanes.size && !byId("lane").value;
  if (byId("lanes").children.length !== dock.lanes.size) byId("lanes").replaceChildren(...[...dock.lanes].map((lane) => new Option(lane)));
}

byId("entry").onsubmit = (event) => {
  event.preventDefault();
  submit();
};
byId("forget").onclick = forget;
// Otherwise the next scan would go into the lane.
byId("lane").onchange = () => byId("lane").blur();

addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (byId("sign-in").open || target === byId("lane")) return;
  // A scanner sends the separator of GS1 fields as Ctrl-]. AltGr is Ctrl and Alt together.
  const isShortcut = event.metaKey || event.ctrlKey !== event.altKey;
  const character = event.ctrlKey && key === "]" ? "\x1d" : key.length === 1 && !isShortcut ? key : "";
  if (key === "Escape") return forget();
  if (["Enter", "Tab"].includes(key) && typed.value) submit();
  // A scanner's second line end must not press the button that was tapped last.
  else if (key === "Enter" && !target.matches(":focus-visible")) return event.preventDefault();
  else if (target === typed && character !== "\x1d") return;
  else if (key === "Backspace") typed.value = typed.value.slice(0, -1);
  else if (character.trim() || (character && typed.value)) typed.value += character;
  else return;
  event.preventDefault();
  if (target !== typed) target.blur();
});
