// The dot plot: `a` runs down and `b` across. Residue i covers [i, i + 1) of its axis.

class DotPlot {
  static LEAST_DOT = 2; // pixels; smaller dots are pooled, and show their highest probability
  static LEAST_OUTLINE = 6;
  static LEAST_LETTER = 10;
  static FEWEST_RESIDUES = 12;
  static MARGIN = { left: 76, top: 6, right: 18, bottom: 50 };

  constructor(canvas, { point, pick }) {
    this.canvas = canvas;
    this.whole = lengths.map((length) => Math.max(length, 1));
    this.start = [0, 0];
    this.span = [...this.whole];
    this.grid = document.createElement("canvas");
    this.listenToPointers(point, pick);
    this.listenToKeys();
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  /** The frame's corner and size in pixels, by side. */
  get frame() {
    const { left, top, right, bottom } = DotPlot.MARGIN;
    const size = [this.canvas.clientHeight - top - bottom, this.canvas.clientWidth - left - right];
    return { corner: [top, left], size: size.map((pixels) => Math.max(pixels, 1)) };
  }

  pixel(side, position, { corner, size } = this.frame) {
    return corner[side] + ((position - this.start[side]) / this.span[side]) * size[side];
  }

  positionAt(event) {
    const box = this.canvas.getBoundingClientRect();
    const { corner, size } = this.frame;
    return [event.clientY - box.top, event.clientX - box.left].map(
      (pixel, side) => this.start[side] + ((pixel - corner[side]) / size[side]) * this.span[side],
    );
  }

  holds(position) {
    return position.every((at, side) => at >= this.start[side] && at < this.end(side));
  }

  end(side) {
    return this.start[side] + this.span[side];
  }

  show(start, span) {
    this.span = span;
    this.start = start.map((at, side) => clamp(at, 0, this.whole[side] - span[side]));
    this.canvas.classList.toggle("zoomed", span.some((x, side) => x < this.whole[side]));
    this.redraw();
  }

  /** The spans when the longer sequence shows `residues`: the shorter stays whole until then. */
  spansFor(residues) {
    return this.whole.map((whole) => Math.min(whole, Math.max(residues, DotPlot.FEWEST_RESIDUES)));
  }

  zoom(factor, about = this.focus()) {
    const span = this.spansFor(Math.max(...this.span) / factor);
    const start = about.map((at, s) => at - ((at - this.start[s]) * span[s]) / this.span[s]);
    this.show(start, span);
  }

  /** The aligned pair nearest to the middle of the view, so that zooming keeps it in sight. */
  focus() {
    const middle = this.start.map((at, side) => at + this.span[side] / 2);
    const away = (at) => Math.hypot(at[0] - middle[0], at[1] - middle[1]);
    const seen = state.columns.filter(({ paired, at }) => paired && this.holds(at));
    if (!seen.length) return middle;
    return seen.reduce((x, y) => (away(y.at) < away(x.at) ? y : x)).at.map((at) => at + 0.5);
  }

  centreOn(position, residues) {
    const span = this.spansFor(Math.min(Math.max(...this.span), residues));
    this.show(position.map((at, side) => at + 0.5 - span[side] / 2), span);
  }

  reset() {
    this.show([0, 0], [...this.whole]);
  }

  listenToPointers(point, pick) {
    const { canvas } = this;
    const pressed = new Map();
    let travelled = 0;
    const cellAt = (event) => {
      const position = this.positionAt(event);
      return this.holds(position) && lengths.every(Boolean) ? this.strongestNear(position) : null;
    };
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, event);
      travelled = 0;
    });
    canvas.addEventListener("pointermove", (event) => {
      const before = pressed.get(event.pointerId);
      if (!before) return point(cellAt(event), event);
      const apart = (x, y) => Math.hypot(x.clientX - y.clientX, x.clientY - y.clientY);
      const other = [...pressed.values()].find(({ pointerId }) => pointerId !== event.pointerId);
      const [from, to] = [this.positionAt(before), this.positionAt(event)];
      if (other) this.zoom(apart(event, other) / apart(before, other) || 1, this.positionAt(other));
      else this.show(this.start.map((at, side) => at + from[side] - to[side]), this.span);
      travelled += apart(event, before);
      pressed.set(event.pointerId, event);
      point(null);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      canvas.addEventListener(type, (event) => pressed.delete(event.pointerId));
    }
    canvas.addEventListener("pointerleave", () => point(null));
    canvas.addEventListener("click", (event) => travelled < 4 && pick(cellAt(event)));
    canvas.addEventListener("dblclick", (event) => {
      this.zoom(event.shiftKey ? 0.5 : 2, this.positionAt(event));
    });
    const onWheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 100), this.positionAt(event));
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
  }

  listenToKeys() {
    const move = (...steps) => () =>
      this.show(this.start.map((at, side) => at + (steps[side] * this.span[side]) / 5), this.span);
    onKeys(this.canvas, {
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      0: () => this.reset(),
      ArrowUp: move(-1, 0),
      ArrowDown: move(1, 0),
      ArrowLeft: move(0, -1),
      ArrowRight: move(0, 1),
    });
  }

  /** How many residues of each side one dot covers. */
  get block() {
    return this.frame.size.map((size, s) => Math.ceil((DotPlot.LEAST_DOT * this.span[s]) / size));
  }

  /** The pair that gives the dot at a position its colour. */
  strongestNear(position) {
    const block = this.block;
    const [top, left] = position.map((at, side) => Math.floor(at / block[side]) * block[side]);
    let best = { at: position.map(Math.floor), p: 0 };
    for (let k = pairs.first[top]; k < pairs.first[Math.min(top + block[0], lengths[0])]; k++) {
      const j = pairs.at[1][k];
      if (j >= left && j < left + block[1] && pairs.p[k] > best.p) {
        best = { at: [pairs.at[0][k], j], p: pairs.p[k] };
      }
    }
    return best;
  }

  redraw() {
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { corner, size } = this.frame;
    const context = freshContext(this.canvas);
    context.save();
    context.beginPath();
    context.rect(corner[1], corner[0], size[1], size[0]);
    context.clip();
    this.drawDots(context);
    if (byId("path").checked) this.drawPath(context);
    this.drawCursor(context);
    context.restore();
    context.strokeStyle = "#aab2bd";
    context.strokeRect(corner[1] - 0.5, corner[0] - 0.5, size[1] + 1, size[0] + 1);
    for (const side of [0, 1]) this.drawAxis(context, side);
    this.describe();
  }

  drawDots(context) {
    const block = this.block;
    const [top, left] = this.start.map((at, side) => Math.floor(at / block[side]));
    const height = Math.ceil(this.end(0) / block[0]) - top;
    const width = Math.ceil(this.end(1) / block[1]) - left;
    const highest = new Float32Array(width * height);
    const rowStart = (row) => pairs.first[Math.min(row * block[0], lengths[0])];
    for (let k = rowStart(top), last = rowStart(top + height); k < last; k++) {
      const x = Math.floor(pairs.at[1][k] / block[1]) - left;
      const dot = (Math.floor(pairs.at[0][k] / block[0]) - top) * width + x;
      if (x >= 0 && x < width) highest[dot] = Math.max(highest[dot], pairs.p[k]);
    }
    const image = new ImageData(width, height);
    highest.forEach((p, dot) => {
      if (p) image.data.set([...data.shades[Math.round(Math.sqrt(p) * 255)], 255], dot * 4);
    });
    Object.assign(this.grid, { width, height }).getContext("2d").putImageData(image, 0, 0);
    const [y, x] = [this.pixel(0, top * block[0]), this.pixel(1, left * block[1])];
    const bottom = this.pixel(0, (top + height) * block[0]);
    const right = this.pixel(1, (left + width) * block[1]);
    context.imageSmoothingEnabled = false;
    context.drawImage(this.grid, x, y, right - x, bottom - y);
  }

  /** An outline around each run of pairs, which leaves the colour of its dots in sight. */
  drawPath(context) {
    const frame = this.frame;
    const half = frame.size.map((size, side) =>
      Math.max((DotPlot.LEAST_OUTLINE * this.span[side]) / size, 1) / 2);
    const corner = (down, across) => ([i, j]) => context.lineTo(
      this.pixel(1, j + 0.5 + across * half[1], frame),
      this.pixel(0, i + 0.5 + down * half[0], frame),
    );
    context.strokeStyle = data.path;
    for (const run of shownRuns(half)) {
      context.beginPath();
      corner(-1, -1)(run[0]);
      run.forEach(corner(-1, 1));
      corner(1, 1)(run.at(-1));
      run.reverse().forEach(corner(1, -1));
      context.closePath();
      context.stroke();
    }
  }

  drawCursor(context) {
    if (!state.cursor) return;
    const { corner, size } = this.frame;
    context.fillStyle = "#1b24302b";
    state.columns[state.cursor.column].at.forEach((at, side) => {
      if (at < 0) return;
      const from = this.pixel(side, at);
      const thick = Math.max(this.pixel(side, at + 1) - from, 1.5);
      if (side) context.fillRect(from, corner[0], thick, size[0]);
      else context.fillRect(corner[1], from, size[1], thick);
    });
  }

  drawAxis(context, side) {
    const { corner, size } = this.frame;
    const { residues, name, remark, numbering } = sequences[side];
    const base = corner[0] + size[0];
    const write = (text, position, away) => {
      const along = this.pixel(side, position);
      if (side) context.fillText(text, along, base + away);
      else context.fillText(text, corner[1] - away + 3, along);
    };
    const [first, last] = this.shown(side);
    const lettered = size[side] / this.span[side] >= DotPlot.LEAST_LETTER;
    const family = getComputedStyle(this.canvas).fontFamily;
    Object.assign(context, { textAlign: side ? "center" : "right", textBaseline: "middle" });
    Object.assign(context, { fillStyle: INK, font: "12px monospace" });
    for (let at = first; lettered && at <= last; at++) write(residues[at - 1], at - 0.5, 9);

    Object.assign(context, { fillStyle: MUTED, font: `12px ${family}` });
    const least = (this.span[side] * Math.abs(numbering[1]) * 52) / size[side];
    const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
    const step = [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
    const [low, high] = this.numbersShown(side).sort((x, y) => x - y);
    for (let number = Math.ceil(low / step) * step; number <= high; number += step) {
      const at = (number - numbering[0]) / numbering[1] + 1;
      write(String(number), at - 0.5, lettered ? 23 : side ? 15 : 11);
      const along = Math.round(this.pixel(side, at - 0.5));
      if (!lettered) context.fillRect(...(side ? [along, base, 1, 5] : [corner[1] - 5, along, 5, 1]));
    }

    context.save();
    Object.assign(context, { fillStyle: INK, font: `13px ${family}`, textAlign: "center" });
    context.translate(...(side ? [corner[1] + size[1] / 2, base + 41] : [8, corner[0] + size[0] / 2]));
    context.rotate(side ? 0 : -Math.PI / 2);
    context.fillText(short(name, 40) + (remark && ` (${remark})`), 0, 0, size[side]);
    context.restore();
  }

  /** The first and last residue whose middle is in view, from 1. */
  shown(side) {
    return [Math.round(this.start[side]) + 1, Math.min(Math.round(this.end(side)), lengths[side])];
  }

  /** The same two, as positions in the sequence as given. */
  numbersShown(side) {
    return this.shown(side).map((at) => numberOf(side, at - 1));
  }

  describe() {
    const [down, across] = [0, 1].map((side) => this.numbersShown(side).map(counted).join("–"));
    const block = this.block;
    const pooled = block.some((x) => x > 1) ? ` A dot is the best of ${block.join(" × ")} pairs.` : "";
    const text = lengths.every(Boolean) ? `Residues ${down} down, ${across} across.${pooled}` : "";
    if (byId("view").textContent !== text) byId("view").textContent = text;
  }
}
