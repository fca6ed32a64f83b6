// The coloured alignment, and the strip above it that shows all its columns at once.

class Rows {
  static COLUMN = 12; // pixels, as --column
  static CHARACTER = 7.3; // of a name or number

  constructor(box) {
    this.box = box;
    this.width = 0;
    this.blocks = [];
    this.elements = []; // by column; a block is filled when it first comes near the screen
    this.watcher = new IntersectionObserver(
      (entries) => entries.forEach((entry) => entry.isIntersecting && this.fill(entry.target)),
      { rootMargin: "1500px" },
    );
    const ends = lengths.flatMap((length, side) => [numberOf(side, 0), numberOf(side, length - 1)]);
    const figures = String(Math.max(...ends)).length;
    this.numbers = figures * Rows.CHARACTER + 13;
    box.style.setProperty("--numbers", `${this.numbers}px`);
    new ResizeObserver(() => this.fitting() !== this.width && this.layOut()).observe(box);
    addEventListener("beforeprint", () => this.blocks.forEach((block) => this.fill(block)));
  }

  get names() {
    const longest = Math.max(...sequences.map(({ name }) => name.length));
    return Math.min(longest * Rows.CHARACTER + 2, this.box.clientWidth / 7);
  }

  /** The columns that fit a line, in tens if there is room. */
  fitting() {
    const room = (this.box.clientWidth - this.names - 2 * this.numbers) / Rows.COLUMN;
    const step = room < 50 ? 5 : 10;
    return Math.max(5, Math.floor(room / step) * step);
  }

  layOut() {
    this.width = this.fitting();
    this.box.style.setProperty("--names", `${this.names}px`);
    this.watcher.disconnect();
    this.elements = [];
    this.blocks = Array.from({ length: Math.ceil(state.columns.length / this.width) }, (_, line) => {
      const block = make("div", "block");
      block.dataset.first = line * this.width;
      this.watcher.observe(block);
      return block;
    });
    this.box.replaceChildren(...(this.blocks.length ? this.blocks : ["Nothing is aligned."]));
    // Fill the first blocks at once: that is quick, and a short page then never waits.
    this.blocks.slice(0, 2000 / this.width).forEach((block) => this.fill(block));
  }

  fill(block) {
    if (block.firstChild) return;
    const first = Number(block.dataset.first);
    const columns = state.columns.slice(first, first + this.width);
    const held = [0, 1].map((side) =>
      columns.filter(({ at }) => at[side] >= 0).map(({ at }) => numberOf(side, at[side])));
    const margin = (kind, texts) => make("div", kind, ...texts.map((x) => make("div", "", x ?? " ")));
    block.append(
      margin("names", sequences.map(({ name }) => name)),
      margin("numbers", held.map((positions) => positions.at(0))),
      ...columns.map((_, offset) => this.makeColumn(first + offset)),
      margin("numbers", held.map((positions) => positions.at(-1))),
    );
  }

  makeColumn(number) {
    const { at, p, grade, same } = state.columns[number];
    const residues = at.map((position, side) => {
      const residue = make("span", "residue", sequences[side].residues[position] ?? "-");
      residue.dataset.side = side;
      if (position >= 0) residue.dataset.at = position;
      return residue;
    });
    const column = make("div", `column grade-${grade}${same ? " same" : ""}`, ...residues);
    column.classList.toggle("below", p < state.threshold);
    column.style.setProperty("--p", p);
    column.dataset.number = number;
    return (this.elements[number] = column);
  }

  residue({ column, side }) {
    this.fill(this.blocks[Math.floor(column / this.width)]);
    return this.elements[column].children[side];
  }

  /** The cursor for an event's target. A gap stands for the residue opposite. */
  cursorAt(target) {
    const column = target.closest(".column:not(.below)");
    if (!column) return null;
    return Rows.onResidue(Number(column.dataset.number), Number(target.dataset.side ?? 0));
  }

  static onResidue(column, side) {
    return { column, side: state.columns[column].at[side] < 0 ? 1 - side : side };
  }

  applyThreshold() {
    this.elements.forEach((element, number) => {
      element.classList.toggle("below", state.columns[number].p < state.threshold);
    });
  }

  mark(current, partners) {
    for (const residue of this.marked ?? []) residue.classList.remove("current", "partner");
    this.marked = [current, ...partners].filter(Boolean).map((cursor) => this.residue(cursor));
    this.marked.forEach((residue, rank) => residue.classList.add(rank ? "partner" : "current"));
  }

  /** Scroll until a column is in view, clear of the tools that stick to the top. */
  reveal(cursor) {
    const { top, bottom } = this.residue(cursor).closest(".block").getBoundingClientRect();
    const least = Math.max(document.querySelector(".tools").getBoundingClientRect().bottom, 0);
    if (top < least || bottom > innerHeight) scrollBy(0, top - innerHeight / 2);
  }
}

/** Bars as high as the columns' probabilities. Where they crowd, a bar is the mean of several. */
function drawTrack(canvas) {
  const context = freshContext(canvas);
  const { clientWidth: width, clientHeight: height } = canvas;
  const { columns, threshold, cursor } = state;
  const each = Math.ceil(columns.length / (width / 2));
  const x = (column) => Math.round((Math.min(column, columns.length) / columns.length) * width);
  context.fillStyle = "#f4f6f9";
  context.fillRect(0, 0, width, height);
  for (let first = 0; first < columns.length; first += each) {
    const pooled = columns.slice(first, first + each);
    const heights = data.grades.map(() => 0);
    for (const { p, grade } of pooled) {
      if (p >= threshold) heights[grade] += (p * height) / pooled.length;
    }
    let top = height;
    heights.forEach((part, grade) => {
      context.fillStyle = data.grades[grade].bar;
      context.fillRect(x(first), (top -= part), x(first + each) - x(first), part);
    });
  }
  context.fillStyle = INK;
  if (threshold) context.fillRect(0, Math.round((1 - threshold) * height), width, 1);
  if (cursor) context.fillRect((x(cursor.column) + x(cursor.column + 1)) / 2 - 1, 0, 2, height);
}
