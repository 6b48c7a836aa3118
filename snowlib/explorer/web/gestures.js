// Mouse, touch and keys. A plain wheel is left to the page, so that it still scrolls.

/** Positions are shares of the canvas's width, from its centre, with y upwards.
 * @typedef {{drag(dx: number, dy: number, shift: boolean): void, tap(x: number, y: number): void,
 *   zoom(factor: number, x: number, y: number): void, hover(at: number[] | null): void}} Hands */

/** @param {HTMLCanvasElement} canvas @param {Hands} on */
export function gestures(canvas, on) {
  /** @type {Map<number, number[]>} */
  const down = new Map();
  let travel = 0;
  /** @param {MouseEvent} event */
  const where = (event) => {
    const box = canvas.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width - 0.5, 0.5 - (event.clientY - box.top) / box.width];
  };
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travel = down.size;
    down.set(event.pointerId, where(event));
    on.hover(where(event));
  };
  canvas.onpointermove = (event) => {
    const [[x, y], before] = [where(event), down.get(event.pointerId)];
    if (before) {
      const other = [...down.values()].find((at) => at !== before);
      down.set(event.pointerId, [x, y]);
      travel += Math.hypot(x - before[0], y - before[1]);
      if (other) {
        const gap = Math.hypot(x - other[0], y - other[1]);
        on.zoom(gap / Math.hypot(before[0] - other[0], before[1] - other[1]), other[0], other[1]);
      } else if (travel > 0.01) on.drag(x - before[0], y - before[1], event.shiftKey);
    }
    on.hover([x, y]);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    const [x, y] = where(event);
    if (down.delete(event.pointerId) && travel <= 0.01 && event.type === "pointerup") on.tap(x, y);
  };
  canvas.onpointerleave = (event) => event.pointerType === "mouse" && on.hover(null);
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const [x, y] = where(event);
    on.zoom(Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 100), x, y);
  };
}

/** Hear keys anywhere in `host`, unless a slider or a text box has them.
 * @param {() => Element} host @param {HTMLElement} canvas
 * @param {Record<string, () => void>} keys @param {AbortSignal} signal */
export function keyboard(host, canvas, keys, signal) {
  const OWN = "input[type=range], [role=slider], [contenteditable=true]";
  /** @param {Event} event */
  const ours = ({ target }) => target instanceof Element && host().contains(target) && !target.closest(OWN);
  /** @param {KeyboardEvent} event */
  const press = (event) => {
    if (!ours(event) || !keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault(), event.stopPropagation();
    keys[event.key]();
  };
  // JupyterLab takes the focus back to its cell after a click on most things.
  /** @param {MouseEvent} event */
  const refocus = (event) => {
    if (!ours(event) || !event.detail || String(getSelection())) return;
    const target = /** @type {Element} */ (event.target);
    if (!target.closest("select, .noUi-target")) setTimeout(() => canvas.focus({ preventScroll: true }));
  };
  window.addEventListener("keydown", press, { capture: true, signal });
  window.addEventListener("click", refocus, { capture: true, signal });
}
