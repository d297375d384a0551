// Trace this source's image by marching squares, as one line broken by NaN, and return its x or y.
// Bokeh evaluates this text anew for each image, so the function is stored on the window, where it
// stays optimized.
const trace = window.traceContours ??= (data, step) => {
  const image = data.image[0]
  const [ny, nx] = image.shape
  const [dx, dy] = [data.dw[0] / nx, data.dh[0] / ny]
  const [left, bottom] = [data.x[0] + dx / 2, data.y[0] + dy / 2]
  const bands = new Int32Array(nx * ny)
  // Levels lie between the multiples of the step, since a far field hovers around zero.
  for (let n = 0; n < bands.length; n++) bands[n] = Math.floor(image[n] / step - 0.5)
  const [xs, ys] = [[], []]
  const cut = (from, to, level, i, j, di, dj) => {
    if ((from < level) === (to < level)) return
    const share = (level - from) / (to - from)
    xs.push(left + (i + di * share) * dx)
    ys.push(bottom + (j + dj * share) * dy)
    if (xs.length % 3 === 2) { xs.push(NaN); ys.push(NaN) }
  }
  for (let j = 0; step > 0 && j < ny - 1 && xs.length < 200000; j++) {
    for (let i = 0, n = j * nx; i < nx - 1; i++, n++) {
      const here = bands[n]
      if (here === bands[n + 1] && here === bands[n + nx] && here === bands[n + nx + 1]) continue
      const low = Math.min(bands[n], bands[n + 1], bands[n + nx], bands[n + nx + 1])
      const high = Math.max(bands[n], bands[n + 1], bands[n + nx], bands[n + nx + 1])
      for (let band = low + 1; band <= Math.min(high, low + 12); band++) {
        const level = (band + 0.5) * step
        cut(image[n], image[n + 1], level, i, j, 1, 0)
        cut(image[n + 1], image[n + nx + 1], level, i + 1, j, 0, 1)
        cut(image[n + nx], image[n + nx + 1], level, i, j + 1, 1, 0)
        cut(image[n], image[n + nx], level, i, j, 0, 1)
      }
    }
  }
  return [new Float32Array(xs), new Float32Array(ys)]
}

const image = this.data.image[0]
if (!image) return []
const step = spacing / this.data.step[0]  // the contour spacing, in the image's 16-bit counts
const known = (window.contourLines ??= new WeakMap())
if (known.get(image)?.step !== step) known.set(image, {step, axes: trace(this.data, step)})
return [known.get(image).axes[axis]]
