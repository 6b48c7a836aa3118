// The eigenvalues as a row of ticks. A click picks the nearest.

/** The width of the strip, in the units of its SVG. */
const STRIP = 1000;

/** @param {HTMLElement} strip @param {Model} model */
export function spectrum(strip, model) {
  /** @param {string} selector */
  const part = (selector) => /** @type {Element} */ (strip.querySelector(selector));
  const isHigh = () => model.get("frame").first > 1;

  /** The strip starts at zero, or at the lowest of modes that start higher than ψ1. */
  function ends() {
    const eigenvalues = model.get("spectrum").map(([, lam]) => lam);
    const bottom = isHigh() ? (eigenvalues[0] ?? 0) : 0;
    const top = eigenvalues.at(-1) ?? 0;
    return { bottom, top, width: top - bottom || 1 };
  }

  /** The row of the tick under the pointer. A second click on a pair's takes its other member.
   * @param {MouseEvent} event */
  function rowUnder(event) {
    const box = strip.getBoundingClientRect();
    const { bottom, width } = ends();
    const target = bottom + ((event.clientX - box.left) / box.width) * width;
    const rows = model.get("spectrum");
    const distances = rows.map(([, lam]) => Math.abs(lam - target));
    const least = Math.min(...distances);
    const nearest = rows.filter((_, i) => distances[i] === least);
    return nearest.find(([k]) => k !== model.get("frame").k) ?? nearest[0];
  }

  function drawMark() {
    const { bottom, width } = ends();
    const lam = model.get("frame").eigenvalue ?? 0;
    part(".mark").setAttribute("d", `M${(STRIP * (lam - bottom)) / width} 0v10`);
  }

  function drawTicks() {
    const rows = model.get("spectrum");
    const { bottom, top, width } = ends();
    const ticks = rows.map(([, lam]) => `M${(STRIP * (lam - bottom)) / width} 2v6`);
    part(".ticks").setAttribute("d", ticks.join(""));
    const count = rows.length === 1 ? "1 eigenvalue" : `${rows.length} eigenvalues`;
    const ofHigh = bottom < top ? `from ${bottom.toFixed(1)} to` : "at";
    const range = isHigh() ? `${ofHigh} ${top.toFixed(1)}` : `up to ${Number(top.toPrecision(4))}`;
    part(".end").textContent = `${count}, ${range}`;
    strip.hidden = rows.length === 0;
    drawMark();
  }

  strip.onclick = (event) => {
    const [k] = rowUnder(event);
    model.send({ pick: k });
  };
  strip.onpointermove = (event) => {
    const [, , description] = rowUnder(event);
    strip.title = description;
  };
  model.on("change:spectrum", drawTicks);
  model.on("change:frame", drawMark);
  drawTicks();
}
