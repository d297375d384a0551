// Reads what pool.py writes: the numbered values and arrays of one page.
const arriving = new Map()  // for each file on its way, the function that takes its items
window.mollifiedSharpPart = (name, items) => arriving.get(name)?.(items)

function loadPart(name) {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), {src: `pages/${name}.js`})
    // A file that is whole has resolved the promise by now.
    script.onload = script.onerror = () => {
      script.remove()
      reject(new Error(`${script.getAttribute("src")} could not be loaded.`))
    }
    arriving.set(name, resolve)
    document.head.append(script)
  })
}

async function inflate(text) {
  const letters = atob(text.replaceAll("-", "+").replaceAll("_", "/"))
  const bytes = new Uint8Array(letters.length)
  for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n)
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))
  return new Response(stream).arrayBuffer()
}

// Undo `_differences` of pool.py.
function summed(buffer, width) {
  const [bytes, image] = [new Uint8Array(buffer), new Int16Array(buffer.byteLength / 2)]
  for (let n = 0, along = 0; n < image.length; n++) {
    const folded = bytes[n] | bytes[n + image.length] << 8
    along = (n % width ? along : 0) + (folded >> 1 ^ -(folded & 1))
    image[n] = along + (n < width ? 0 : image[n - width])
  }
  return image.buffer
}

// Return a function that computes its result once for each argument, unless that fails.
function once(compute) {
  const results = new Map()
  return (key) => {
    if (!results.has(key)) {
      results.set(key, compute(key))
      results.get(key).catch(() => results.delete(key))
    }
    return results.get(key)
  }
}

// `sizes` are the counts of items in the page's files.
function openPool(page, sizes) {
  const part = once((number) => loadPart(`${page}-${number}`))
  const bytes = once(async (number) => {
    let file = 0
    while (number >= sizes[file]) number -= sizes[file++]
    const [text, width] = (await part(file))[number]
    return width ? summed(await inflate(text), width) : inflate(text)
  })
  // A value, and the arrays that it refers to, by their ids.
  const value = once(async (number) => {
    const [content, arrays] = JSON.parse(new TextDecoder().decode(await bytes(number)))
    return {content, buffers: await Promise.all(arrays.map(async (each) => [`${each}`, await bytes(each)]))}
  })
  async function loadAhead(isWanted) {
    for (let file = 0; file < sizes.length && isWanted(); file++) await part(file)
  }
  return {value, loadAhead}
}
