// What is on the canvas: a frame, or its vibration, or a struck wave.

import { bytesOf, Lattice, patched } from "./field.js";
import { clamp, extent, FLAT_VIEWS, rasteriser } from "./flat.js";
import { Mesh } from "./mesh.js";
import { depth } from "./outline.js";
import { paintSurface } from "./surface.js";
import { angularFrequency, Wave } from "./wave.js";

/** While the picture moves, it has at most this many pixels to a side. */
const MOVING = 480;
/** How many seconds of ours make one unit of a mode's time, and of a struck wave's. */
const MODE_SLOWED = 3;
const WAVE_SLOWED = 5;
/** A struck wave has so many contours on each side of zero. */
const WAVE_LINES = 4;
/** With two pixels to a wavelength or fewer, they would show false, longer waves. So the picture
 * fades as it nears that, from this many. */
const CLEAR_WAVE = 2.5;

/** @param {Region} region @returns {Domain} */
const domainOf = (region) => (region.lattice ? new Lattice(region) : new Mesh(region));

export class Scene {
  /** @param {HTMLCanvasElement} canvas @param {Model} model */
  constructor(canvas, model) {
    this.canvas = canvas;
    this.model = model;
    this.style = model.get("picture_style");
    this.region = model.get("region");
    this.domain = domainOf(this.region);
    this.rasterise = rasteriser(this.domain);
    this.viewport = model.get("viewport");
    /** How the surface is turned and tilted. */
    this.angles = [-0.5, 0.62];
    /** @type {Wave | null} */
    this.wave = null;
    /** The function without motion, and its largest size. @type {Field} */
    this.still = () => 0;
    this.top = 0;
    /** The x, y and u that are shown at a position of the pointer.
     * @type {(x: number, y: number) => number[] | null} */
    this.under = () => null;
    /** @type {{key: string, raster: Raster, range?: number[]} | null} */
    this.kept = null;
    /** @type {{key: string, layer: OffscreenCanvas} | null} */
    this.boundary = null;
    /** The canvas's last width on the page. It has none while hidden, as when the theme changes. */
    this.width = 0;
    /** How far the last picture was faded, from 0 to 1. */
    this.faded = 0;
    this.load();
  }

  get isCloseUp() {
    return this.viewport[2] < this.style.closeUp;
  }

  /** Take the model's region, frame and patch. */
  load() {
    const region = this.model.get("region");
    if (region !== this.region) {
      this.region = region;
      this.domain = domainOf(region);
      this.rasterise = rasteriser(this.domain);
    }
    const frame = this.model.get("frame");
    const patch = this.model.get("patch");
    const first = { rows: frame.rows, values: new Float32Array(bytesOf(frame.values)) };
    const grid = this.domain.unfold(frame.second ? [first, frame.second] : [first]);
    const field = this.domain.field(grid, frame.dirichlet);
    this.still = patch?.id === frame.id ? patched(patch, field) : field;
    const [low, high] = extent(grid);
    this.top = Math.max(-low, high);
    this.kept = null;
  }

  /** Draw the state at a time in seconds, and return how values were turned into colours.
   * @param {number} time @param {boolean} moving @returns {Look} */
  draw(time, moving) {
    const { canvas, viewport, wave, style } = this;
    const frame = this.model.get("frame");
    const view = this.model.get("view");
    this.width = canvas.getBoundingClientRect().width || this.width;
    const fullSide = Math.max(Math.round(this.width * devicePixelRatio), 16);
    const side = moving ? Math.min(fullSide, MOVING) : fullSide;
    const pen = Math.max(side / (this.width || side), 1);

    const field = wave
      ? this.domain.field(wave.at(time / WAVE_SLOWED), frame.dirichlet)
      : this.still;
    const key = [viewport, side, wave && time].join();
    if (this.kept?.key !== key) {
      this.kept = { key, raster: this.rasterise(field, frame.level, viewport, side) };
    }
    const { raster } = this.kept;
    const omega = angularFrequency(frame.eigenvalue ?? 0, this.region);
    const gain = wave ? 1 : Math.cos((omega * time) / MODE_SLOWED);
    const look = { view, gain, pen, style, ...this.scale(frame, this.kept) };

    if (canvas.width !== side) {
      canvas.width = side;
      canvas.height = side;
    }
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const image = new ImageData(side, side);
    const out = new Int32Array(image.data.buffer);
    /** @type {Int32Array | null} */
    let source = null;
    if (view === "surface") source = paintSurface(raster, look, this.angles, out);
    else FLAT_VIEWS[view](raster, look, out);
    context.putImageData(image, 0, 0);
    this.fade(context, wave ? 0 : (frame.eigenvalue ?? 0));
    if (view !== "surface") context.drawImage(this.outline(frame.level, side, pen), 0, 0);
    if (view === "paper" && !wave) this.dots(context, frame.dots, gain, pen);

    this.under = (x, y) => {
      const point = pointUnder(x, y, raster, source, viewport);
      return point && [...point, gain * field(point[0], point[1])];
    };
    return look;
  }

  /** Blend waves that are too short for the pixels into grey.
   * @param {CanvasRenderingContext2D} context @param {number} eigenvalue */
  fade(context, eigenvalue) {
    const side = this.canvas.width;
    const pixelSize = (2 * this.viewport[2] * this.region.scale) / side;
    const pixelsPerWave = (2 * Math.PI) / Math.sqrt(eigenvalue) / pixelSize;
    this.faded = clamp((CLEAR_WAVE - pixelsPerWave) / (CLEAR_WAVE - 2), 0, 1);
    if (this.faded === 0) return;
    context.globalCompositeOperation = "source-atop";
    context.fillStyle = `rgb(160 160 160 / ${this.faded})`;
    context.fillRect(0, 0, side, side);
    context.globalCompositeOperation = "source-over";
  }

  /** The value at the end of the colours, and the number and the spacing of the contours.
   * A close-up fits them to what is on show.
   * @param {Frame} frame @param {{raster: Raster, range?: number[]}} kept */
  scale(frame, kept) {
    if (this.isCloseUp && !this.wave) {
      kept.range ??= extent(kept.raster.u);
      const [low, high] = kept.range;
      const top = Math.max(-low, high) || 1;
      const spacing = Math.max(high - low, 1e-6 * top) / this.style.closeUpContours;
      return { top, spacing, lines: frame.lines ? Infinity : 0 };
    }
    const top = this.wave ? this.wave.top : this.top || 1;
    const lines = this.wave ? WAVE_LINES : frame.lines;
    return { top, spacing: top / (lines + this.style.headroom), lines };
  }

  /** @param {number} level @param {number} side @param {number} pen */
  outline(level, side, pen) {
    const key = [level, side, this.viewport].join();
    if (this.boundary?.key !== key) {
      const layer = new OffscreenCanvas(side, side);
      const context = /** @type {OffscreenCanvasRenderingContext2D} */ (layer.getContext("2d"));
      context.strokeStyle = "#6b7482";
      context.lineWidth = pen;
      context.lineJoin = "bevel";
      const pixelSize = (2 * this.viewport[2]) / side;
      context.stroke(this.domain.outline(depth(level, 1.1 * pixelSize), this.viewport, side));
      this.boundary = { key, layer };
    }
    return this.boundary.layer;
  }

  /** Each dot has an edge of its region's colour, so that it shows on the outline too.
   * @param {CanvasRenderingContext2D} context @param {number[][]} dots
   * @param {number} gain @param {number} pen */
  dots(context, dots, gain, pen) {
    const [cx, cy, half] = this.viewport;
    const scale = this.canvas.width / (2 * half);
    context.lineWidth = pen;
    for (const [x, y, u] of dots) {
      const onBlack = gain * u < 0;
      context.fillStyle = onBlack ? "#fff" : "#000";
      context.strokeStyle = onBlack ? "#000" : "#fff";
      context.beginPath();
      context.arc((x - cx + half) * scale, (cy + half - y) * scale, 2.8 * pen, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }
}

/** The point of the drum at a position of the pointer, if there is one. A surface has a `source`,
 * which gives the flat pixel under each of its own.
 * @param {number} x @param {number} y @param {Raster} raster @param {Int32Array | null} source
 * @param {Viewport} viewport */
function pointUnder(x, y, { side, u }, source, [cx, cy, half]) {
  const column = Math.floor((x + 0.5) * side);
  const row = Math.floor((0.5 - y) * side);
  if (Math.min(column, row) < 0 || Math.max(column, row) >= side) return null;
  const i = source ? source[row * side + column] : row * side + column;
  if (i < 0 || Number.isNaN(u[i])) return null;
  const flatX = source ? ((i % side) + 0.5) / side - 0.5 : x;
  const flatY = source ? 0.5 - (Math.floor(i / side) + 0.5) / side : y;
  return [cx + 2 * half * flatX, cy + 2 * half * flatY];
}
