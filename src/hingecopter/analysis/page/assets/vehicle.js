// One vehicle of the playback: its recorded motion, and its shape at an instant.

const TRAIL_POINTS = 1500;

/** Columns that share their times. */
class Track {
  constructor({ times, values }, columns) {
    this.times = columns[times];
    this.columns = values.map((index) => columns[index]);
  }

  row(index) {
    return this.columns.map((column) => column[index]);
  }

  /** The row at `time`, blended from its neighbours. The first and last rows are held. */
  at(time) {
    const index = Math.max(0, indexAt(this.times, time));
    const row = this.row(index);
    if (index + 1 >= this.times.length) return row;
    const share = clamp((time - this.times[index]) / (this.times[index + 1] - this.times[index] || 1), 0, 1);
    return this.row(index + 1).map((next, i) => (Number.isNaN(next) ? row[i] : row[i] + share * (next - row[i])));
  }

  /** The positions from `start` to `end`. */
  path(start, end) {
    const last = indexAt(this.times, end);
    const first = Math.max(0, indexAt(this.times, start));
    const stride = Math.ceil((last - first + 1) / TRAIL_POINTS);
    const points = [];
    for (let i = first; i <= last; i += stride) points.push(this.row(i).slice(0, 3));
    return points;
  }
}

/** A function from the frame's axes to the world, for a row of position and quaternion. */
function placement(pose) {
  const length = Math.hypot(...pose.slice(3));
  const quaternion = pose.slice(3).map((part) => part / length);
  return (point) => add(pose, rotate(quaternion, point));
}

class Vehicle {
  constructor(description, columns) {
    const track = (part) => part && new Track(part, columns);
    Object.assign(this, description);
    this.pose = track(description.pose);
    this.reference = track(description.reference);
    this.modules = description.modules.map(track);
    this.size = this.shape ? this.shape.arm + 2 * this.shape.lever : 0.5;
  }

  modeAt(time) {
    const [, end, label] = this.modes.findLast(([start]) => start <= time + 1e-6) ?? [];
    return time > end + 0.02 ? `last heard ${label}` : label;
  }

  drawPaths(scene, time, start, end) {
    if (this.reference) scene.paint(this.reference.path(start, end), { stroke: "soft", dash: [4, 4], alpha: 0.7 });
    const flown = [...this.pose.path(start, time), this.pose.at(time)];
    scene.paint(flown.map(([x, y]) => [x, y, 0]), { stroke: "soft", alpha: 0.2 });
    scene.paint(flown, { stroke: this.colour ?? "info", width: 1.8, alpha: 0.75 });
    const [x, y, z] = flown.at(-1);
    scene.paint([[x, y, 0], [x, y, z]], { stroke: "soft", alpha: 0.4, dash: [1, 4] });
    scene.paint(circle([x, y, 0], this.size * 0.7), { fill: "soft", alpha: 0.13 });
  }

  draw(scene, time) {
    const place = placement(this.pose.at(time));
    if (!this.shape) return this.drawAxes(scene, place);
    const { arm, axes, feet } = this.shape;
    const frame = this.colour ?? "ink";
    const rod = (from, to, thickness) => scene.add([place(from), place(to)], { stroke: frame, thickness });
    for (const foot of feet) rod([0, 0, 0], foot, arm / 90);
    for (const axis of axes) {
      for (const [from, to] of [[0, 0.3], [0.3, 0.6], [0.6, 0.9]]) {
        rod(add([0, 0, 0], axis, from * arm), add([0, 0, 0], axis, to * arm), arm / 32);
      }
    }
    scene.add(circle([0, 0, 0], arm / 8, 8).map(place), { fill: frame, stroke: frame });
    if (this.reference) this.drawGhost(scene, placement(this.reference.at(time)));
    this.modules.forEach((_, module) => this.drawModule(scene, place, module, time));
  }

  drawAxes(scene, place) {
    const length = scene.radius / 4;
    [[1, 0, 0], [0, 1, 0], [0, 0, 1]].forEach((axis, i) => {
      scene.add([place([0, 0, 0]), place(add([0, 0, 0], axis, length))], { stroke: i, width: 3 });
      scene.label(place(add([0, 0, 0], axis, length * 1.2)), "xyz"[i], i);
    });
  }

  drawGhost(scene, place) {
    const tips = this.shape.axes.map((axis) => place(add([0, 0, 0], axis, this.shape.arm)));
    scene.paint(tips, { stroke: "soft", alpha: 0.55, dash: [3, 4], closed: true });
  }

  drawModule(scene, placeFrame, module, time) {
    const { arm, lever, axes, hubs, max_thrust: maxThrust } = this.shape;
    const [recordedAngle, ...thrusts] = this.modules[module].at(time);
    const angle = recordedAngle || 0;
    const outward = axes[module];
    const turn = [...add([0, 0, 0], outward, Math.sin(angle / 2)), Math.cos(angle / 2)];
    const [forward, up] = [rotate(turn, cross(outward, [0, 0, 1])), rotate(turn, [0, 0, 1])];
    const place = ([x, y, z]) => placeFrame(add(add(add([0, 0, 0], forward, x), outward, arm + y), up, z));
    const moment = Math.min(time, this.pose.times.at(-1));
    const failures = this.failures.filter(([index, , start, end]) => index === module && start <= moment && moment <= end + 1e-3);
    const tint = this.colour ?? module;
    scene.add(circle([0, 0, 0], lever * 0.5, 4).map(place), { fill: tint, stroke: tint, thickness: lever / 8 });
    hubs.forEach((hub, propeller) => {
      const top = add(hub, [0, 0, lever * 0.4]);
      const failed = failures.some((failure) => failure[1] === propeller);
      const share = clamp((thrusts[propeller] || 0) / maxThrust, 0, 1.5);
      const tone = failed ? "bad" : tint;
      scene.add([[0, 0, 0], hub].map(place), { stroke: tint, thickness: lever / 10 });
      scene.add([hub, top].map(place), { stroke: "soft", thickness: lever / 5 });
      scene.add(circle(top, lever * 0.72).map(place), { fill: tone, stroke: tone, alpha: 0.08 + 0.3 * share });
      if (share > 0.02) {
        const tip = add(top, [0, 0, lever * 2.2 * share]);
        scene.add([top, tip].map(place), { stroke: tone, thickness: lever / 16, alpha: 0.8 });
      }
      if (!failed) return;
      const ends = circle(top, lever * 0.72, 4).map(place);
      for (const i of [0, 1]) scene.add([ends[i], ends[i + 2]], { stroke: "bad", thickness: lever / 9 });
    });
    if (this.colour === null && scene.radius < 4 * this.size) scene.badge(place([0, 0, 0]), module, module);
  }
}
