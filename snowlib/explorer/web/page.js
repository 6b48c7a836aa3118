// The stand-alone page: it plays the kernel's part, from modes that are in the file.

import { WHOLE } from "./scene.js";
import { render } from "./viewer.js";

/** @typedef {{frames: Frame[], captions: string[], spectrum: State["spectrum"], bank: Bank,
 *   values: string}} Shelf */

/** Base 64 as bytes, with a zero put back before every `kept` of them.
 * @param {string} text @param {number} kept */
function unpack(text, kept = 0) {
  const packed = atob(text);
  const bytes = new Uint8Array(packed.length + (kept && packed.length / kept));
  for (let i = 0; i < packed.length; i++) {
    bytes[i + (kept && Math.floor(i / kept) + 1)] = packed.charCodeAt(i);
  }
  return new DataView(bytes.buffer);
}

/** @param {{lattice: string, colours: number[][], shelves: Record<string, Shelf>}} data */
export function start({ lattice, colours, shelves }) {
  const form = document.forms[0];
  /** @param {string} name */
  const input = (name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
  const [points, changes] = [unpack(lattice), new EventTarget()];
  const state = /** @type {State} */ ({ colours, sight: WHOLE, waiting: "", patch: null });
  /** @type {Model} */
  const model = {
    get: (name) => state[name],
    set(name, value) {
      if (state[name] === value) return;
      state[name] = value;
      changes.dispatchEvent(new Event(`change:${name}`));
    },
    save_changes() {},
    on: (event, listener) => changes.addEventListener(event, listener),
    send(request) {
      if ("strike" in request) return;
      input("k").value = `${"pick" in request ? request.pick : state.frame.k + request.step}`;
      show();
    },
  };
  function show() {
    const { frames, captions, spectrum, bank, values } = shelves[input("bc").value];
    const j = input("k").valueAsNumber - 1;
    const all = (bank.values ??= unpack(values, 3));
    const length = points.byteLength * frames[j].rows[0].length;
    const own = new DataView(all.buffer, 4 * bank.modes[j].start, length);
    model.set("view", input("view").value), model.set("bank", bank), model.set("spectrum", spectrum);
    if (state.frame?.id !== frames[j].id) model.set("frame", { ...frames[j], lattice: points, values: own });
    input("number").value = `${j + 1}`;
    /** @type {Element} */ (document.getElementById("caption")).innerHTML = captions[j];
  }
  form.oninput = show;
  show();
  render({ model, el: /** @type {HTMLElement} */ (document.getElementById("viewer")) });
}
