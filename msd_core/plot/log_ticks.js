// Ticks for a log axis: powers of ten, and more between them the fewer decades it spans.
const [low, high] = [cb_data.start, cb_data.end].sort((a, b) => a - b)
if (!(low > 0 && Number.isFinite(high))) return []
const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))]
const decades = Math.log10(high / low)
const digits = decades > 3.5 ? [1] : decades > 0.9 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9]
const ticks = []
for (let power = first; power <= last; power += Math.ceil(decades / 8) || 1) {
  ticks.push(...digits.map((digit) => Number(`${digit}e${power}`)))
}
const inside = ticks.filter((tick) => low <= tick && tick <= high)
// Zoomed in far, the axis is nearly linear.
return inside.length > 1 ? inside : [0.2, 0.5, 0.8].map((share) => Number((low + share * (high - low)).toPrecision(3)))
