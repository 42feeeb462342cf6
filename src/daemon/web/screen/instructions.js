// A reply or event as a card: a large sign, and what to do, in the order in which it is done.

import { act, hideRefusal, openManifest } from "./actions.js";
import { amount, button, byId, capital, html } from "./common.js";
import { dock, noun } from "./dock.js";
import { askWhere } from "./floor.js";

function parcelName({ id, seq, line, code }) {
  if (code === "size_without_id") return "Parcel with no label";
  return id ?? (seq ? `Parcel ${seq}` : `Line ${line}`);
}

const binName = ({ position, bin }) => (position ? `the ${noun()} at ${position}` : `${noun()} ${bin}`);
const signOf = ({ position, bin }) => ({ caption: position ? "Position" : capital(noun()), sign: position ?? String(bin) });

function measures({ size, weight }) {
  const { unit, weight_unit } = dock.status;
  const weighs = weight !== undefined && (weight_unit ? amount(weight, weight_unit) : `weight ${amount(weight)}`);
  return [amount(size, unit), weighs].filter(Boolean).join(" · ");
}

function howToPlace({ opened, lifted, capacity }) {
  if (opened) return `+ Start a new ${noun()}${dock.status.bins.length > 1 ? ` of ${amount(capacity, dock.status.unit)}` : ""}`;
  return lifted ? `↑ Lift ${lifted}, put it under` : "↓ Put it on top";
}

/** What the card says. `first` and `then` are the bins to take away before and after. */
function wording(event) {
  if (event.type === "shift") {
    return { kind: "close", caption: "New shift", sign: String(event.shift), step: `Take away every ${noun()}` };
  }
  if (event.type === "close") {
    const title = `${capital(noun())} ${event.bin} is closed`;
    return { kind: "close", ...signOf(event), title, step: `Take away ${binName(event)}` };
  }
  const title = parcelName(event);
  if (event.type === "reject") return { kind: "reject", caption: "Rejected", sign: "✕", title, step: "Set it aside", note: event.reason };

  const notes = [event.lane && `Lane ${event.lane}`, event.pieces > 1 && `Piece ${event.piece} of ${event.pieces}`, event.replaces && "Corrected"];
  const parcel = { title, size: measures(event), note: notes.filter(Boolean).join(" · ") };
  const closed = event.duplicate ? [] : (event.closed ?? []);
  const first = closed.filter(({ bin }) => bin !== event.bin);
  if (event.isTakenBack) {
    const step = event.type === "pass" ? "It no longer counts" : `Take it out of ${binName(event)}`;
    return { ...parcel, first, kind: "gone", caption: "Taken back", sign: "↩", step };
  }
  if (event.type === "pass") return { ...parcel, first, kind: "pass", caption: "Pass", sign: "→", step: "Let it go by" };
  if (event.duplicate) return { ...parcel, kind: "again", ...signOf(event), step: "Already there. Do not place it again." };
  return { ...parcel, first, then: closed.filter(({ bin }) => bin === event.bin), kind: "place", ...signOf(event), step: howToPlace(event) };
}

function takeAway(when, bins) {
  if (!bins?.length) return null;
  const { position } = bins[0];
  const names = bins.map((each) => each.position ?? each.bin).join(", ");
  const nouns = noun() + (bins.length > 1 ? "s" : "");
  const words = html("span", "", `${when} take away ${position ? `the ${nouns} at` : nouns} `, html("b", "", names));
  return html("p", "take-away", words, button("manifest", () => openManifest(bins[0].bin), "Manifest"));
}

function buttons(event) {
  if (event.type === "close") return [button("", () => openManifest(event.bin), "Manifest")];
  if (!["place", "pass"].includes(event.type) || event.isTakenBack) return [];
  const send = (route, body) => {
    hideRefusal();
    act(parcelName(event), `items/${event.seq}/${route}`, body);
  };
  return [
    ...(event.type === "place" ? [button("no-fit", () => send("no-fit"), "Does not fit")] : []),
    button("move", () => askWhere(parcelName(event), (target) => send("move", JSON.stringify(target))), "Put elsewhere"),
    button("remove", () => send("remove"), "Take back"),
  ];
}

function card(event) {
  const { kind, caption, sign, title, size, step, note, first, then } = wording(event);
  const large = html("b", "", sign);
  large.style.setProperty("--letters", sign.length);
  const name = html("span", "name", title);
  name.style.setProperty("--letters", title?.length ?? 1);
  const words = html("div", "words", html("h2", "", name, size && html("span", "size", size)), html("p", "step", step), note && html("p", "note", note));
  const middle = html("div", "middle", html("div", "sign", html("small", "", caption), large), words);
  return html("article", kind, takeAway("First", first), middle, takeAway("Then", then), html("div", "buttons", ...buttons(event)));
}

export function showInstructions() {
  const [latest, ...earlier] = dock.instructions.map(card);
  byId("latest").replaceChildren(latest ?? html("p", "waiting", "Waiting for a parcel"));
  byId("earlier").replaceChildren(...earlier);
}
