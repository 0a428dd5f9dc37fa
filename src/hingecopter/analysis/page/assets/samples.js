// Unpacks the columns that packing.py wrote, and looks values up in them.

const MISSING = -(2 ** 31);

async function unpackColumns(base64, descriptions) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let start = 0;
  return descriptions.map(([count, step]) => {
    const values = new Float64Array(count);
    let level = 0;
    for (let i = 0; i < count; i++) {
      let zigzag = 0;
      for (let plane = 0; plane < 4; plane++) zigzag |= bytes[start + plane * count + i] << (8 * plane);
      level = (level + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
      values[i] = level === MISSING ? NaN : level * step;
    }
    start += 4 * count;
    return values;
  });
}

/** Index of the last time that is at most `time`; -1 if there is none. */
function indexAt(times, time) {
  let low = -1;
  let high = times.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time + 1e-6) low = middle;
    else high = middle;
  }
  return low;
}

/** The last sample up to `time`; NaN outside the series. */
function valueAt(times, values, time) {
  const index = indexAt(times, time);
  return index < 0 || time > times.at(-1) + 0.05 ? NaN : values[index];
}

function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}
