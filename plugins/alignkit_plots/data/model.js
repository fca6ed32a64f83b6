// The page's numbers, unpacked, and what the other scripts share. Side 0 is `a` and side 1 is `b`.
// Text reaches the page only through `make` and `textContent`, never as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const sequences = data.sequences;
const lengths = sequences.map((sequence) => sequence.residues.length);
const UNIT = 10000;
const INK = "#1b2430";
const MUTED = "#5a6573";

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const counted = (number) => number.toLocaleString("en");
const short = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
// A residue's position in the sequence as given, from 1. On the minus strand these run down.
const numberOf = (side, at) => sequences[side].numbering[0] + sequences[side].numbering[1] * at;
const residueName = (side, at) => `${sequences[side].residues[at]} ${numberOf(side, at)}`;
const decimal = (p) => (Math.floor(p * 1000 + 1e-6) / 1000).toFixed(3);

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** A cleared context that draws in CSS pixels at the screen's own resolution. */
function freshContext(canvas) {
  const scale = window.devicePixelRatio;
  canvas.width = Math.round(canvas.clientWidth * scale);
  canvas.height = Math.round(canvas.clientHeight * scale);
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  return context;
}

/** The probable pairs: pair k joins at[0][k] and at[1][k]; row i starts at pair first[i]. */
const pairs = (() => {
  const { counts, steps, probabilities } = data.pairs;
  const first = new Uint32Array(counts.length + 1);
  const rows = new Uint32Array(steps.length);
  counts.forEach((count, i) => {
    first[i + 1] = first[i] + count;
    rows.fill(i, first[i], first[i + 1]);
  });
  let j = 0;
  const columns = Uint32Array.from(steps, (step) => (j += step));
  return { first, at: [rows, columns], p: Float64Array.from(probabilities, (p) => p / UNIT) };
})();

/** The partners of a residue, most likely first. */
function partnersOf(side, at) {
  const found = [];
  const own = pairs.at[side];
  for (let k = own.indexOf(at); k >= 0; k = own.indexOf(at, k + 1)) {
    found.push({ at: pairs.at[1 - side][k], p: pairs.p[k] });
  }
  return found.sort((one, other) => other.p - one.p);
}

/** An alignment's columns, and for each side the column of each residue, or -1. */
function unpack({ digits, starts, confidence }) {
  const next = [...starts];
  const take = (side) => next[side]++ % lengths[side]; // a circle starts again at its origin
  const columnOf = lengths.map((length) => new Int32Array(length).fill(-1));
  const columns = Array.from(digits, (digit, number) => {
    const at = [digit === "4" ? -1 : take(0), digit === "3" ? -1 : take(1)];
    at.forEach((position, side) => position >= 0 && (columnOf[side][position] = number));
    const p = confidence[number] / UNIT;
    const paired = digit < "3";
    const grade = paired ? data.grades.findIndex(({ least }) => p >= least) : data.grades.length - 1;
    return { at, p, paired, grade, same: digit === "1" };
  });
  return { columns, columnOf };
}

/** What the reader has chosen. `cursor` is {column, side}, or null. */
const state = { columns: [], columnOf: [[], []], threshold: 0, cursor: null };

/** The pairs above the slider's value, split into runs at gaps of `bridged` (by side) or more. */
function shownRuns(bridged) {
  const runs = [];
  for (const { at, p, paired } of state.columns) {
    if (!paired || p < state.threshold) continue;
    const follows = (last, side) => at[side] > last && at[side] - last - 1 < bridged[side];
    const joined = runs.at(-1)?.at(-1).every(follows);
    if (joined) runs.at(-1).push(at);
    else runs.push([at]);
  }
  return runs;
}

/** Give keys their actions, and leave the browser's own shortcuts alone. */
function onKeys(element, actions) {
  element.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}
