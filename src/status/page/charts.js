// The ratio and the throughput, over the same stretch of time.

/** Axes from `low` to a round number above `high`, with the functions that place a point. */
function frame(data, width, height, low, high, format) {
  const em = rem();
  const [left, top, bottom] = [2.9 * em, 0.5 * em, height - 1.3 * em];
  const rough = (high - low) / Math.max(2, Math.min(5, Math.floor(height / (2.6 * em))));
  const step = [1, 2, 5, 10].map((round) => round * 10 ** Math.floor(Math.log10(rough))).find((step) => step >= rough);
  const steps = Math.ceil((high - low) / step - 1e-9);
  const [start, end] = [data.started_ms, Math.max(data.now_ms, data.started_ms + 1000)];
  const x = (ms) => left + (width - left) * Math.min(1, Math.max(0, (ms - start) / (end - start)));
  const y = (value) => bottom - (bottom - top) * Math.min(1, Math.max(0, (value - low) / (steps * step)));
  const when = end - start > 86400e3 ? day : clock;
  const shapes = [label(left, height, "start", when(start)), label(width, height, "end", when(end))];
  for (let index = 0; index <= steps; index++) {
    const value = low + index * step;
    shapes.push(svg("line", { x1: left, x2: width, y1: y(value), y2: y(value), class: "grid" }));
    shapes.push(label(left - 0.4 * em, y(value) + 0.3 * em, "end", format(value)));
  }
  return { x, y, top, bottom, shapes };
}

/** The proven interval, the latest held until now; where it is exact, the band narrows to a line. */
function drawBand(solved, { x, y }, kind) {
  const points = [...solved, ...solved.slice(-1).map(([, low, high]) => [Infinity, low, high])];
  const highs = points.map(([ms, , high]) => `${x(ms)},${y(high)}`);
  const lows = points.map(([ms, low]) => `${x(ms)},${y(low)}`).reverse();
  return svg("polygon", { points: [...highs, ...lows].join(" "), class: `band ${kind}` });
}

function drawRatio(data, width, height) {
  // A shift's first few solves can be far off, and must not flatten all the rest.
  const usual = ({ points }) => {
    const highs = points.map(([, , high]) => high);
    return Math.max(highs.at(-1) ?? 1, highs.sort((a, b) => a - b)[Math.floor(highs.length * 0.95)] ?? 1);
  };
  const high = Math.max(1.05, usual(data.history), usual(data.window));
  const axes = frame(data, width, height, 1, 1 + (high - 1) * 1.15, (value) => value.toFixed(value < 10 ? 2 : 0));
  const shapes = [...axes.shapes, drawBand(data.window.points, axes, "window"), drawBand(data.history.points, axes, "history")];
  let free = width;
  for (const [ms, name] of [...data.heuristics].reverse()) {
    const [at, length] = [axes.x(ms), (name.length * 0.55 + 0.8) * rem()];
    const from = Math.min(at, width - length);
    shapes.push(svg("line", { x1: at, x2: at, y1: axes.top, y2: axes.bottom, class: "swap" }, svg("title", {}, name)));
    if (from + length > free) continue;
    shapes.push(label(from + 0.4 * rem(), axes.top + rem(), "start", name, "strong"));
    free = from;
  }
  if (!data.history.points.length) shapes.push(label(width / 2, height / 2, "middle", "No ratio yet"));
  return shapes;
}

/** Each bucket's start, end and items a minute. A bucket still under way is averaged with the one before. */
function rates({ throughput: { start_ms, bucket_ms, counts }, now_ms }) {
  return counts.map((items, index) => {
    const from = start_ms + index * bucket_ms;
    const length = Math.min(bucket_ms, Math.max(0, now_ms - from));
    const joined = length < bucket_ms && index > 0;
    const perMs = joined ? (items + counts[index - 1]) / (length + bucket_ms) : items / Math.max(length, 1000);
    return { from, to: from + length, rate: perMs * 60e3 };
  });
}

function drawThroughput(data, width, height) {
  const buckets = rates(data);
  const { x, y, bottom, shapes } = frame(data, width, height, 0, Math.max(10, ...buckets.map(({ rate }) => rate)), compact);
  const bar = ({ from, to, rate }) => {
    const length = x(to) - x(from);
    return svg("rect", { x: x(from), y: y(rate), width: Math.max(1, length - 1), height: bottom - y(rate), class: "bar" });
  };
  return [...shapes, ...buckets.map(bar)];
}
