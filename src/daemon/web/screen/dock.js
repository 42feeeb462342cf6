// The dock as the screen knows it, kept current from the event stream.
//
// Each connection starts afresh with the latest events and a list of the open bins. An event states its
// bin as a whole, so applying one that the list already reflects does no harm.

import { get, request } from "./common.js";

const PAST_EVENTS = 400;
const KEPT_INSTRUCTIONS = 4;
const KEPT_CLOSED = 60;
const STATUS_EVERY_MS = 2000;
/** The daemon sends something every two seconds. */
const SILENCE_MS = 5000;

export const dock = {
  status: null,
  /** The open bins by number, the latest to change last. */
  bins: new Map(),
  /** The replies and events that tell a packer something, the latest first. */
  instructions: [],
  /** The bins that have closed, the latest first. */
  closed: [],
  lanes: new Set(),
  hasRanks: false,
  /** Grows whenever the bins or the instructions change. */
  changes: 0,
};

/** What a packer calls a bin. */
export const noun = () => (dock.status?.goal === "cover" ? "bin" : "cage");

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function updateBins(event) {
  const { type, bin, position, lane, load, capacity } = event;
  if (event.duplicate) return;
  if (["place", "remove", "close"].includes(type)) dock.bins.delete(bin);
  if (type === "place" || (type === "remove" && event.items > 0)) dock.bins.set(bin, { bin, position, lane, load, capacity });
  for (const closed of event.closed ?? []) dock.bins.delete(closed.bin);
}

function updateInstructions(event) {
  const { type } = event;
  const closed = type === "close" ? [event] : event.duplicate ? [] : (event.closed ?? []);
  dock.closed = [...closed, ...dock.closed].filter(({ bin }) => !(event.reopened && bin === event.bin)).slice(0, KEPT_CLOSED);
  if (event.lane) dock.lanes.add(event.lane);
  if (type === "place") dock.hasRanks = event.rank !== undefined;
  if (type === "remove") dock.instructions.filter(({ seq }) => seq === event.seq).forEach((old) => (old.isTakenBack = true));
  if (["place", "pass", "reject", "shift"].includes(type) || (type === "close" && event.reason !== "shift")) {
    const earlier = dock.instructions.filter(({ seq }) => !event.replaces || seq !== event.replaces);
    // A label that cannot be read is rejected at the scanner and again at the scale, but is one parcel to set aside.
    if (event.code === "size_without_id" && earlier[0]?.code === "unreadable") earlier.shift();
    dock.instructions = [event, ...earlier].slice(0, KEPT_INSTRUCTIONS);
  }
}

/** Yields the events of each part of the stream as it comes. */
async function* eventsOf(response, abort) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unended = "";
  for (;;) {
    const silence = setTimeout(abort, SILENCE_MS);
    const { value, done } = await reader.read().finally(() => clearTimeout(silence));
    if (done) return;
    const lines = (unended + value).split("\n");
    unended = lines.pop();
    yield lines.filter((line) => line.startsWith("data: ")).map((line) => JSON.parse(line.slice("data: ".length)));
  }
}

/** Calls `changed` after each change. Ends or throws once the dock can no longer be followed. */
export async function follow(changed) {
  const connection = new AbortController();
  const abort = () => connection.abort();
  /** For each request for the bins that is under way, the events since it was sent. */
  const meanwhile = new Set();
  const loadStatus = async () => {
    dock.status = await get("status");
    if (!connection.signal.aborted) changed();
  };
  const loadBins = async () => {
    const events = [];
    meanwhile.add(events);
    dock.bins = new Map((await get("bins")).map((bin) => [bin.bin, bin]));
    meanwhile.delete(events);
    events.forEach(updateBins);
    dock.changes++;
    await loadStatus();
  };
  const pollStatus = async () => {
    while (!connection.signal.aborted) await pause(STATUS_EVERY_MS).then(loadStatus);
  };
  try {
    dock.status = await get("status");
    const silence = setTimeout(abort, SILENCE_MS);
    const stream = await request(`events?latest=${PAST_EVENTS}`, { signal: connection.signal });
    clearTimeout(silence);
    Object.assign(dock, { instructions: [], closed: [], lanes: new Set() });
    await loadBins();
    pollStatus().catch(abort);
    for await (const events of eventsOf(stream, abort)) {
      const has = (...types) => events.some(({ type }) => types.includes(type));
      if (has("missed")) return;
      for (const event of events) {
        meanwhile.forEach((list) => list.push(event));
        updateBins(event);
        updateInstructions(event);
        if (event.type !== "ratio") dock.changes++;
      }
      if (has("positions")) loadBins().catch(abort);
      // A shift's first item may settle its unit.
      else if (has("shift", "reload") || (has("place") && !dock.status.items)) loadStatus().catch(abort);
      if (events.length) changed();
    }
  } finally {
    abort();
  }
}
