// What every drawing shares: theme colours, tick labels, and a canvas that redraws when it must.

const colours = new Map();
const canvases = [];

/** A colour of page.css, by its name or by its number in the palette. */
function colour(name) {
  if (!colours.has(name)) {
    colours.set(name, getComputedStyle(document.body).getPropertyValue(colourProperty(name)));
  }
  return colours.get(name);
}

function colourProperty(name) {
  return typeof name === "number" ? `--c${name % 8}` : `--${name}`;
}

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** The smallest of 1, 2, 5, 10, 20 ... that is at least `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

/** Up to about `count` round values between the bounds, each with its label. */
function ticks(low, high, count) {
  const step = roundStep((high - low) / count);
  const first = Math.ceil(low / step - 1e-9);
  const length = clamp(Math.floor(high / step + 1e-9) - first + 1, 0, 50);
  const decimals = clamp(-Math.floor(Math.log10(step) + 1e-9), 0, 8);
  return Array.from({ length }, (_, i) => [(first + i) * step, formatNumber((first + i) * step, decimals)]);
}

function formatNumber(value, decimals) {
  if (Number.isNaN(value)) return "–";
  const text = Math.abs(value) >= 1e6 ? value.toExponential(1) : value.toFixed(decimals);
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}

function strokeLine(context, x0, y0, x1, y1) {
  context.beginPath();
  context.moveTo(x0, y0);
  context.lineTo(x1, y1);
  context.stroke();
}

/** Calls `draw(context)` at most once a frame, and only while the canvas is on the screen. */
class Canvas {
  constructor(parent, draw) {
    this.element = element("canvas", parent);
    this.draw = draw;
    this.stale = true;
    this.visible = this.requested = false;
    canvases.push(this);
    new ResizeObserver(() => this.invalidate()).observe(this.element);
    new IntersectionObserver((entries) => {
      this.visible = entries.at(-1).isIntersecting;
      this.request();
    }, { rootMargin: "200px" }).observe(this.element);
  }

  get width() {
    return this.element.clientWidth;
  }

  get height() {
    return this.element.clientHeight;
  }

  invalidate() {
    this.stale = true;
    this.request();
  }

  request() {
    if (this.requested || !this.stale || !this.visible) return;
    this.requested = true;
    requestAnimationFrame(() => this.paint());
  }

  paint() {
    this.stale = this.requested = false;
    this.element.width = Math.round(this.width * devicePixelRatio);
    this.element.height = Math.round(this.height * devicePixelRatio);
    const context = this.element.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
    context.textBaseline = "middle";
    context.lineJoin = "round";
    this.draw(context);
  }
}

function repaintAll() {
  colours.clear();
  for (const canvas of canvases) canvas.paint();
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaintAll);
addEventListener("beforeprint", repaintAll);
