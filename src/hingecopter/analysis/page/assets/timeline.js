// Lanes of labelled spans over the same time axis as the plots.

const LANE_HEIGHT = 21;
const THINNEST_SPAN = 2; // px, so that a span of one tick shows in a flight of any length

class Timeline {
  constructor(figure, { lanes }, view) {
    this.lanes = lanes;
    this.view = view;
    this.caption = figure.querySelector("figcaption");
    this.help = this.caption.textContent;
    this.surface = new Surface(figure, view, (context) => this.draw(context));
    const area = this.surface.element;
    area.style.height = `${MARGIN.top + lanes.length * LANE_HEIGHT + MARGIN.bottom}px`;
    area.addEventListener("pointermove", (event) => this.describe(event));
    area.addEventListener("pointerleave", () => (this.caption.textContent = this.help));
  }

  describe(event) {
    const row = event.clientY - this.surface.element.getBoundingClientRect().top - MARGIN.top;
    const lane = this.lanes[Math.floor(row / LANE_HEIGHT)];
    const time = this.surface.timeOf(event);
    const within = (slop) => lane?.spans.filter(([start, end]) => start - slop <= time && time <= end + slop) ?? [];
    const spans = within(0).length ? within(0) : within(this.view.span / 300);
    const words = spans.map(([start, end, label]) => `${label}, ${start.toFixed(2)} s to ${end.toFixed(2)} s`);
    this.caption.textContent = words.slice(0, 4).join("; ") || this.help;
  }

  draw(context) {
    const { surface } = this;
    surface.measure();
    surface.drawTimeAxis(context);
    const top = (row) => surface.top + row * LANE_HEIGHT + 2;
    const height = LANE_HEIGHT - 4;
    context.textAlign = "right";
    this.lanes.forEach((lane, row) => {
      context.fillStyle = colour("soft");
      context.fillText(lane.name, surface.left - 7, top(row) + height / 2, surface.left - 12);
      context.fillStyle = colour("grid");
      context.fillRect(surface.left, top(row), surface.right - surface.left, height);
    });
    surface.clip(context);
    context.textAlign = "left";
    this.lanes.forEach((lane, row) => {
      for (const [start, end, label, tone] of lane.spans) {
        if (end < this.view.start || start > this.view.end) continue;
        const from = clamp(surface.x(start), surface.left, surface.right - THINNEST_SPAN);
        const width = Math.max(THINNEST_SPAN, Math.min(surface.x(end), surface.right) - from - 1);
        context.fillStyle = colour(tone);
        context.fillRect(from, top(row), width, height);
        if (width < 20 || context.measureText(label).width + 8 > width) continue;
        context.fillStyle = colour("card");
        context.fillText(label, from + 5, top(row) + height / 2 + 0.5);
      }
    });
  }
}
