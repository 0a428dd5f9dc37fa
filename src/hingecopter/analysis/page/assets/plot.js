// A line plot whose value axis fits what is in view, with a legend that reads values at the cursor.

class Plot {
  constructor(figure, chart, view, columns) {
    this.chart = chart;
    this.view = view;
    this.decimals = 2;
    this.lines = chart.lines.map((line) => ({ ...line, times: columns[line.times], values: columns[line.values] }));
    this.surface = new Surface(figure, view, (context) => this.draw(context));
    this.buildLegend(figure.querySelector(".legend"));
    view.addEventListener("cursor", () => this.surface.canvas.visible && this.readValues());
  }

  // Lines of one name, such as the three of a reference, share an entry.
  buildLegend(legend) {
    this.readouts = [];
    for (const name of new Set(this.lines.map((line) => line.name))) {
      const lines = this.lines.filter((line) => line.name === name);
      const [first] = lines;
      const button = element("button", legend, { type: "button", title: "Show or hide" });
      const swatch = element("i", button, { className: first.dashed ? "dashed" : "" });
      swatch.style.color = `var(${colourProperty(lines.length > 1 ? "soft" : first.colour)})`;
      const reads = lines.length === 1 && first.times.length > 2;
      button.append(reads ? `${name}:` : name);
      if (reads) this.readouts.push([element("output", button), first]);
      button.setAttribute("aria-pressed", !first.hidden);
      button.addEventListener("click", () => {
        for (const line of lines) line.hidden = !line.hidden;
        button.setAttribute("aria-pressed", !first.hidden);
        this.surface.canvas.invalidate();
      });
    }
  }

  readValues() {
    for (const [output, { times, values }] of this.readouts) {
      output.textContent = formatNumber(valueAt(times, values, this.view.cursor), this.decimals);
    }
  }

  /** Indices of the samples in view, and of one more at each side. */
  visibleRange({ times }) {
    return [Math.max(0, indexAt(times, this.view.start)), Math.min(times.length - 1, indexAt(times, this.view.end) + 1)];
  }

  valueRange(lines) {
    let low = this.chart.fromZero ? 0 : Infinity;
    let high = -low;
    for (const line of lines) {
      const [first, last] = this.visibleRange(line);
      for (let i = first; i <= last; i++) {
        if (line.values[i] < low) low = line.values[i];
        if (line.values[i] > high) high = line.values[i];
      }
    }
    if (low > high) low = high = 0;
    const span = Math.max(high - low, this.chart.resolution * 100, Math.abs(high) * 1e-6);
    if (this.chart.fromZero && low === 0) return [-0.03 * span, 1.12 * span];
    const middle = (low + high) / 2;
    return [middle - 0.56 * span, middle + 0.62 * span];
  }

  draw(context) {
    const { surface } = this;
    surface.measure();
    const lines = this.lines.filter((line) => !line.hidden);
    const [low, high] = this.valueRange(lines);
    const y = (value) => surface.bottom - ((value - low) / (high - low)) * (surface.bottom - surface.top);
    surface.drawTimeAxis(context);
    context.textAlign = "right";
    for (const [value, label] of ticks(low, high, 6)) {
      const row = Math.round(y(value)) + 0.5;
      context.strokeStyle = colour(value === 0 ? "rule" : "grid");
      strokeLine(context, surface.left, row, surface.right, row);
      context.fillText(label, surface.left - 7, row);
    }
    surface.clip(context);
    surface.drawMarks(context, this.chart.labelMarks); // first, so that no mark hides a spike
    for (const line of lines) this.drawLine(context, line, y);
    this.decimals = clamp(2 - Math.floor(Math.log10((high - low) / 2)), 1, 3);
    this.readValues();
  }

  // Samples that share a pixel column become one stroke from their least to their greatest.
  drawLine(context, line, y) {
    const { times, values } = line;
    const [first, last] = this.visibleRange(line);
    const pixels = this.surface.right - this.surface.left;
    const dense = last - first > 4 * pixels;
    context.strokeStyle = context.fillStyle = colour(line.colour);
    const crowded = last - first > 20 * pixels;
    context.lineWidth = line.dashed || crowded ? 1 : 1.5;
    context.globalAlpha = line.dashed && crowded ? 0.3 : 1;
    context.setLineDash(line.dashed ? [4, 5] : []);
    context.beginPath();
    let drawing = false;
    for (let i = first; i <= last; i++) {
      if (Number.isNaN(values[i])) {
        drawing = false;
        continue;
      }
      const x = this.surface.x(times[i]);
      const alone = !drawing && Number.isNaN(values[i + 1] ?? NaN);
      if (alone) context.fillRect(x - 1.5, y(values[i]) - 1.5, 3, 3);
      context[drawing ? "lineTo" : "moveTo"](x, y(values[i]));
      drawing = true;
      let least = values[i];
      let greatest = least;
      while (dense && i < last && !Number.isNaN(values[i + 1]) && this.surface.x(times[i + 1]) < x + 0.5) {
        i++;
        least = Math.min(least, values[i]);
        greatest = Math.max(greatest, values[i]);
      }
      if (least < greatest) for (const value of [least, greatest, values[i]]) context.lineTo(x, y(value));
    }
    context.stroke();
  }
}
