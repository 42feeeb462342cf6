// Building and formatting. Text only ever enters the page as a text node.

const byId = (id) => document.getElementById(id);
const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const label = (x, y, anchor, text, kind = "") => svg("text", { x, y, "text-anchor": anchor, class: kind }, text);

/** Fills a laid-out box with the shapes that `draw(width, height)` returns. */
function paint(box, draw) {
  box.replaceChildren(svg("svg", {}, ...draw(box.clientWidth, box.clientHeight)));
}

const numbers = new Map();
function number(value, digits = 0, notation = "standard") {
  const key = digits + notation;
  if (!numbers.has(key)) numbers.set(key, new Intl.NumberFormat("en", { maximumFractionDigits: digits, notation }));
  return numbers.get(key).format(value);
}
const compact = (value) => number(value, 1, "compact");
const short = (value) => (value >= 1e6 ? compact(value) : number(value, value < 1000 ? 2 : 0));
const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
const clock = (ms) => new Date(ms).toLocaleTimeString("en-GB");
const day = (ms) => new Date(ms).toLocaleDateString("en-GB", { day: "numeric", month: "short", year: "numeric" });
