// Ties the summary, the dot plot, the alignment and the controls together.

const MOST_PARTNERS = 6;
const MARKED_FROM = 0.05;
const CLOSE_UP = 40; // residues

const tip = byId("tip");
const track = byId("track");
const rows = new Rows(byId("rows"));
const dots = new DotPlot(byId("dots"), { point: describeDot, pick: goToDot });
let resting = { column: 0, side: 0 }; // where the arrow keys resume

function showTip({ left, top, bottom }, ...content) {
  tip.replaceChildren(...content);
  tip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tip;
  tip.style.left = `${clamp(left - 20, 4, document.documentElement.clientWidth - width - 4)}px`;
  tip.style.top = `${bottom + height + 12 < innerHeight ? bottom + 8 : top - height - 8}px`;
}

function describeDot(dot, event) {
  tip.hidden = true;
  if (!dot) return;
  const names = dot.at.map((at, side) => [
    make("b", "", residueName(side, at)),
    ` of ${short(sequences[side].name, 24)}`,
  ]);
  const chance = dot.p ? decimal(dot.p) : `${data.pairs.floor} or less`;
  showTip(
    { left: event.clientX + 32, top: event.clientY, bottom: event.clientY + 6 },
    ...names.map((name) => make("p", "", ...name)),
    make("p", "help", `Probability ${chance}`),
  );
}

function goToDot(dot) {
  const column = dot ? state.columnOf[0][dot.at[0]] : -1;
  if (column < 0) return;
  // In one narrow column, scrolling to the alignment would take the plot from under the pointer.
  if (getComputedStyle(byId("plot-card")).position === "sticky") rows.reveal({ column, side: 0 });
  setCursor({ column, side: 0 });
}

/** A residue's likeliest partners, and always its partner in the alignment. -1 means unpaired. */
function choicesAt({ column, side }) {
  const { at, p } = state.columns[column];
  const alone = { at: -1, p: sequences[side].unpaired[at[side]] / UNIT };
  const others = [...partnersOf(side, at[side]), ...(alone.p > data.pairs.floor ? [alone] : [])]
    .filter((partner) => partner.at !== at[1 - side])
    .sort((one, other) => other.p - one.p);
  const aligned = { at: at[1 - side], p, aligned: true };
  return [aligned, ...others.slice(0, MOST_PARTNERS)].sort((one, other) => other.p - one.p);
}

function setCursor(cursor) {
  state.cursor = cursor;
  dots.redraw();
  drawTrack(track);
  if (!cursor) {
    tip.hidden = true;
    return rows.mark(null, []);
  }
  if (cursor.column !== resting.column) resting = cursor;
  const [side, other] = [cursor.side, 1 - cursor.side];
  const choices = choicesAt(cursor);
  const marked = choices.filter(({ at, p, aligned }) => at >= 0 && p >= MARKED_FROM && !aligned);
  const places = marked.map(({ at }) => ({ column: state.columnOf[other][at], side: other }));
  rows.mark(cursor, places.filter(({ column }) => column >= 0));

  const lines = choices.map(({ at, p, aligned }) => {
    const meter = make("div", "meter");
    meter.style.setProperty("--p", `${100 * p}%`);
    const cells = [at < 0 ? "none" : residueName(other, at), meter, decimal(p), aligned ? "as aligned" : ""];
    return make("tr", aligned ? "aligned" : "", ...cells.map((cell) => make("td", "", cell)));
  });
  const name = residueName(side, state.columns[cursor.column].at[side]);
  showTip(
    rows.residue(cursor).parentNode.getBoundingClientRect(),
    make("p", "", make("b", "", name), ` of ${short(sequences[side].name, 40)}`),
    make("p", "help", `Partners in ${short(sequences[other].name, 40)}`),
    make("table", "", ...lines),
  );
}

function goTo(column, side = resting.side) {
  if (!state.columns.length) return;
  const cursor = Rows.onResidue(clamp(column, 0, state.columns.length - 1), side);
  rows.reveal(cursor);
  setCursor(cursor);
  resting = { column: cursor.column, side };
  byId("said").textContent = tip.innerText;
}

/** Up or down by one row of letters: to the other sequence, perhaps in the next block. */
function changeRow(step) {
  const row = resting.side + step;
  const column = resting.column + Math.floor(row / 2) * rows.width;
  if (column >= 0 && column < rows.blocks.length * rows.width) goTo(column, 1 - resting.side);
}

function findInPlot() {
  if (!state.cursor) return;
  const { column } = state.cursor;
  const before = state.columns.slice(0, column + 1);
  const near = (side) => before.findLast(({ at }) => at[side] >= 0)?.at[side] ?? 0;
  dots.centreOn([near(0), near(1)], CLOSE_UP);
}

function applyThreshold() {
  state.threshold = byId("threshold").valueAsNumber;
  const shown = state.columns.filter(({ p }) => p >= state.threshold).length;
  const count = `${counted(shown)} of ${counted(state.columns.length)} columns shown`;
  byId("shown").replaceChildren(make("b", "", state.threshold.toFixed(2)), " ", count);
  rows.applyThreshold();
  setCursor(null);
}

function choose(number) {
  const alignment = data.alignments[number];
  Object.assign(state, unpack(alignment), { cursor: null });
  resting = { column: 0, side: 0 };
  const paired = state.columns.filter((column) => column.paired);
  const percent = (share) => (paired.length ? `${(100 * share).toFixed(1)}%` : "–");
  byId("accuracy").textContent = percent(alignment.accuracy);
  byId("identity").textContent = percent(alignment.identity);
  byId("score").textContent = alignment.score;
  byId("sure").textContent = counted(paired.filter(({ grade }) => grade === 0).length);
  byId("pair-count").textContent =
    `of ${counted(paired.length)} pairs have probability ${data.grades[0].label}`;
  rows.layOut();
  applyThreshold();
}

function addColours() {
  const rules = data.grades.map(
    ({ fill, ink, bar }, grade) => `.grade-${grade}{--fill:${fill};--letter:${ink};--bar:${bar}}`,
  );
  document.head.append(make("style", "", `:root{--path:${data.path}}`, ...rules));
  const stops = data.shades.filter((_, at) => at % 17 === 0).map((shade) => `rgb(${shade})`);
  byId("ramp").style.background = `linear-gradient(90deg, ${stops})`;
  for (const p of [0, 0.01, 0.1, 0.25, 0.5, 1]) {
    byId("ramp").appendChild(make("span", "", p)).style.left = `${100 * Math.sqrt(p)}%`;
  }
}

function listen() {
  const on = (id, type, action) => byId(id).addEventListener(type, action);
  on("zoom-in", "click", () => dots.zoom(2));
  on("zoom-out", "click", () => dots.zoom(0.5));
  on("zoom-reset", "click", () => dots.reset());
  on("path", "change", () => dots.redraw());
  on("threshold", "input", applyThreshold);
  on("choice", "change", ({ target }) => choose(target.selectedIndex));
  on("track", "click", ({ offsetX }) => {
    goTo(Math.floor((offsetX / track.clientWidth) * state.columns.length));
  });
  // Not pointerover, which also fires when the keys scroll the page under a resting pointer.
  on("rows", "pointermove", ({ target }) => {
    const cursor = rows.cursorAt(target);
    if (JSON.stringify(cursor) !== JSON.stringify(state.cursor)) setCursor(cursor);
  });
  on("rows", "pointerleave", ({ pointerType }) => pointerType === "mouse" && setCursor(null));
  on("rows", "click", ({ target }) => {
    setCursor(rows.cursorAt(target));
    findInPlot();
  });
  on("rows", "focus", ({ target }) => target.matches(":focus-visible") && goTo(resting.column));
  on("rows", "blur", () => setCursor(null));
  onKeys(byId("rows"), {
    ArrowLeft: () => goTo(resting.column - 1),
    ArrowRight: () => goTo(resting.column + 1),
    ArrowUp: () => changeRow(-1),
    ArrowDown: () => changeRow(1),
    PageUp: () => goTo(resting.column - 5 * rows.width),
    PageDown: () => goTo(resting.column + 5 * rows.width),
    Home: () => goTo(0),
    End: () => goTo(Infinity),
    Enter: findInPlot,
    Escape: () => setCursor(null),
  });
  addEventListener("scroll", () => state.cursor && setCursor(state.cursor), { passive: true });
  new ResizeObserver(() => drawTrack(track)).observe(track);
}

if (data.alignments.length > 1) {
  const titles = data.alignments.map(({ title }, at) => `${at + 1}${title && ": "}${title}`);
  byId("choice").append(...titles.map((title) => make("option", "", title)));
  byId("choice").hidden = false;
} else {
  byId("method").textContent = data.alignments[0].title;
}
addColours();
listen();
choose(0);
