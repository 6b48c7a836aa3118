// The viewer: its buttons, what they do, and when to draw.

import { clamp } from "./flat.js";
import { gestures, keyboard } from "./gestures.js";
import { colourBar, pointerText } from "./readouts.js";
import { Scene } from "./scene.js";
import { spectrum } from "./spectrum.js";
import { Wave } from "./wave.js";

/** The half-width of the closest view. */
const CLOSEST = 2e-4;
/** A gesture is over when nothing has moved for so many milliseconds. */
const GESTURE_END = 150;
const MARKUP = `
<div class="stage">
  <canvas tabindex="0" role="img"></canvas>
  <span class="label"></span><span class="pointer"></span><span class="waiting" role="status"></span>
</div>
<div class="scale"><span class="low"></span><span class="bar"></span><span class="high"></span></div>
<div class="tools">
  <button name="back" title="Previous (←)" aria-label="Previous">‹</button>
  <button name="next" title="Next (→)" aria-label="Next">›</button>
  <button name="play" title="Set the membrane vibrating">Play</button>
  <button name="strike" title="Then click the drum, to see and hear a blow">Strike</button>
  <button name="out" title="Zoom out (−)" aria-label="Zoom out">−</button>
  <button name="in" title="Zoom in (+). Or pinch, double-click, or hold Ctrl and scroll" aria-label="Zoom in">+</button>
  <button name="fit" title="Show the whole drum (0)">Fit</button>
</div>
<div class="spectrum">
  <svg viewBox="0 0 1000 10" preserveAspectRatio="none"><path class="ticks"/><path class="mark"/></svg>
  <span class="end"></span>
</div>`;

/** @param {{model: Model, el: HTMLElement}} widget */
export function render({ model, el }) {
  el.classList.add("snowlib-viewer");
  el.innerHTML = MARKUP;
  /** @param {string} selector */
  const find = (selector) => /** @type {HTMLElement} */ (el.querySelector(selector));
  const canvas = /** @type {HTMLCanvasElement} */ (find("canvas"));
  const scene = new Scene(canvas, model);
  const { whole } = scene.style;
  const [, , widest] = whole;
  const removed = new AbortController();

  /** When the motion began, if there is any. @type {number | null} */
  let playingSince = null;
  /** @type {number[] | null} */
  let pointer = null;
  /** Whether a tap strikes the drum. */
  let armed = false;
  /** The point of a blow that waits for the modes. @type {number[] | null} */
  let blow = null;
  /** @type {AudioContext | undefined} */
  let audio;
  let drawRequest = 0;
  let gestureTimer = 0;

  function draw() {
    drawRequest = 0;
    if (removed.signal.aborted) return;
    const playing = playingSince !== null;
    const time = playingSince === null ? 0 : (performance.now() - playingSince) / 1000;
    const look = scene.draw(time, playing || gestureTimer > 0);
    showLabel();
    showButtons();
    showPointer();
    const { stops, low, high } = colourBar(look);
    find(".bar").style.background = `linear-gradient(to right, ${stops})`;
    find(".low").textContent = low;
    find(".high").textContent = high;
    canvas.dataset.frame = `${model.get("frame").id}`;
    if (playing) redraw();
  }

  function redraw() {
    drawRequest ||= requestAnimationFrame(draw);
  }

  /** Whether the kernel has sent exact values for this very view. */
  function hasExactValues() {
    const patch = model.get("patch");
    if (scene.wave || patch?.id !== model.get("frame").id) return false;
    return patch.viewport[0] === scene.viewport[0] && patch.viewport[1] === scene.viewport[1];
  }

  function showLabel() {
    const frame = model.get("frame");
    const { wave, region } = scene;
    const label = wave ? `struck: the sum of ${wave.modes.length} modes` : frame.label;
    const isCoarse = frame.level > region.sampled && scene.isCloseUp && !hasExactValues();
    canvas.ariaLabel = label;
    const source = isCoarse ? ` (from level ${region.sampled})` : "";
    find(".label").textContent = label + (scene.faded ? " (zoom in to see its waves)" : source);
    find(".waiting").textContent = model.get("waiting");
    el.classList.toggle("stale", model.get("waiting") !== "");
  }

  function showButtons() {
    const { eigenvalue, first } = model.get("frame");
    el.classList.toggle("held", model.get("view") === "surface" || scene.viewport[2] < widest);
    el.classList.toggle("armed", armed);
    find("[name=play]").textContent = playingSince === null ? "Play" : "Rest";
    find("[name=play]").hidden = eigenvalue === null;
    find("[name=strike]").ariaPressed = `${armed}`;
    find("[name=strike]").hidden = eigenvalue === null || first > 1; // it needs the lowest modes
  }

  function showPointer() {
    const at = pointer && scene.under(pointer[0], pointer[1]);
    const hint = armed && !scene.wave ? "Click the drum" : "";
    const magnification = widest / scene.viewport[2];
    find(".pointer").textContent = at ? pointerText(at, scene.region, magnification) : hint;
  }

  /** Draw quickly while a hand is at work, and in full when it has stopped. */
  function followGesture() {
    clearTimeout(gestureTimer);
    gestureTimer = setTimeout(() => {
      gestureTimer = 0;
      model.set("viewport", scene.viewport);
      model.save_changes();
      redraw();
    }, GESTURE_END);
    redraw();
  }

  /** @param {number} x @param {number} y @param {number} half */
  function lookAt(x, y, half) {
    const reach = widest - half + Math.min(half, widest - half);
    // Adding 0 turns -0 into 0.
    scene.viewport = [clamp(x, -reach, reach) + 0, clamp(y, -reach, reach) + 0, half];
    followGesture();
  }

  /** A flat view keeps the position (x, y) in place, and a surface its centre.
   * @param {number} factor */
  function zoom(factor, x = 0, y = 0) {
    const [cx, cy, before] = scene.viewport;
    const half = clamp(before / factor, CLOSEST, widest);
    const shift = model.get("view") === "surface" ? 0 : 2 * (before - half);
    lookAt(cx + shift * x, cy + shift * y, half);
  }

  /** @param {number} dx @param {number} dy @param {boolean} shift */
  function drag(dx, dy, shift) {
    if (model.get("view") === "surface" && !shift) {
      const [turn, tilt] = scene.angles;
      scene.angles = [turn - 4 * dx, clamp(tilt - 3 * dy, 0.05, Math.PI / 2)];
      followGesture();
    } else {
      const [x, y, half] = scene.viewport;
      lookAt(x - 2 * half * dx, y - 2 * half * dy, half);
    }
  }

  function play() {
    playingSince = performance.now();
    redraw();
  }

  function rest() {
    playingSince = null;
    blow = null;
    scene.wave = null;
    redraw();
  }

  function toggleStrike() {
    armed = !armed;
    if (armed) {
      model.send({ strike: true });
      redraw();
    } else {
      rest();
    }
  }

  /** @param {number} x @param {number} y */
  function tap(x, y) {
    if (!armed) return;
    blow = scene.under(x, y);
    if (!blow) return;
    audio ??= new AudioContext();
    audio.resume();
    model.send({ strike: true });
    startWave();
  }

  /** Answer the blow, as soon as the modes are here. */
  function startWave() {
    const basis = model.get("basis");
    const frame = model.get("frame");
    if (!blow || basis?.key !== frame.key) return;
    scene.wave = new Wave(basis, scene.region, scene.domain, frame.dirichlet, blow);
    blow = null;
    if (audio) scene.wave.sound(audio);
    play();
  }

  /** @type {Record<string, () => void>} */
  const actions = {
    back: () => model.send({ step: -1 }),
    next: () => model.send({ step: 1 }),
    play: () => (playingSince === null ? play() : rest()),
    strike: toggleStrike,
    out: () => zoom(1 / 2),
    in: () => zoom(2),
    fit: () => lookAt(...whole),
  };
  for (const button of el.querySelectorAll("button")) {
    button.onclick = actions[button.name];
  }
  const keys = {
    ArrowLeft: actions.back,
    ArrowRight: actions.next,
    "-": actions.out,
    "+": actions.in,
    "=": actions.in,
    0: actions.fit,
  };
  const host = () => el.closest(".snowlib-explorer") ?? el;
  keyboard(host, canvas, keys, removed.signal);
  gestures(canvas, {
    zoom,
    drag,
    tap,
    hover(at) {
      pointer = at;
      showPointer();
    },
  });
  canvas.ondblclick = () => {
    if (!armed) zoom(2, ...(pointer ?? []));
  };
  spectrum(find(".spectrum"), model);

  // A step is drawn at once, and not at the next animation frame.
  model.on("change:frame", () => {
    if (scene.wave) rest();
    scene.load();
    cancelAnimationFrame(drawRequest);
    draw();
  });
  model.on("change:patch", () => {
    scene.load();
    redraw();
  });
  model.on("change:viewport", () => {
    if (gestureTimer) return;
    scene.viewport = model.get("viewport");
    redraw();
  });
  model.on("change:basis", startWave);
  model.on("change:view", redraw);
  model.on("change:waiting", redraw);
  const sizes = new ResizeObserver(redraw);
  sizes.observe(canvas);
  window.addEventListener("resize", redraw, { signal: removed.signal });
  return () => {
    removed.abort();
    sizes.disconnect();
    audio?.close();
    model.send({ gone: true });
  };
}
