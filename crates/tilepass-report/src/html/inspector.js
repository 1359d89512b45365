// Shows one picture large: zoomed, by channel, and with the value of the texel under the cursor.

/**
 * @typedef {object} Texels
 * @property {number} columns
 * @property {number} stride how many of the surface's texels each stands for, each way
 * @property {ArrayLike<number>[]} channels
 * @property {Uint8Array} undefinedBits
 * @property {string} encoding
 * @property {boolean} isLinear
 */

const CHANNEL_NAMES = ["R", "G", "B", "A"];
const HATCHING = [
  [96, 88, 120],
  [64, 58, 84],
];
const NOT_A_NUMBER = [255, 0, 255];
const MOST_ZOOM = 64;
/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("inspector"));
const form = /** @type {HTMLFormElement} */ (dialog.querySelector("form"));
const canvas = /** @type {HTMLCanvasElement} */ (dialog.querySelector("canvas"));
const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
const [heading, viewport, cursor, readout] = ["h2", ".viewport", ".cursor", "#texel"].map(
  (selector) => /** @type {HTMLElement} */ (dialog.querySelector(selector)),
);

/** @type {Texels | undefined} */
let texels;
let zoom = 1;
let at = [0, 0];

/**
 * @param {DOMStringMap} picture the fields of a report's picture
 * @returns {Promise<Texels>}
 */
async function decode(picture) {
  const compressed = Uint8Array.from(atob(picture.texels ?? ""), (byte) => byte.charCodeAt(0));
  const stream = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const stride = Number(picture.stride);
  const columns = Math.ceil(Number(picture.width) / stride);
  const count = columns * Math.ceil(Number(picture.height) / stride);
  const encoding = picture.encoding ?? "";
  /** @param {number} channel */
  const valuesOf = (channel) => {
    if (encoding === "unorm8") {
      return Float64Array.from(planes.subarray(channel * count, (channel + 1) * count), (byte) => byte / 255);
    }
    const words = new Uint32Array(count);
    for (let byte = 0; byte < 4; byte++) {
      const plane = planes.subarray((4 * channel + byte) * count);
      for (let index = 0; index < count; index++) words[index] |= plane[index] << (8 * byte);
    }
    if (encoding === "float32") return new Float32Array(words.buffer);
    return encoding === "sint32" ? new Int32Array(words.buffer) : words;
  };
  const channels = Array.from({ length: Number(picture.channels) }, (_, channel) => valuesOf(channel));
  const undefinedBits = planes.subarray(planes.length - count);
  return { columns, stride, channels, undefinedBits, encoding, isLinear: picture.linear === "true" };
}

function paint() {
  if (!texels) return;
  const { columns, channels, undefinedBits, isLinear } = texels;
  const alone = channels[form.channel.value] ?? (channels.length === 1 ? channels[0] : undefined);
  const shown = [0, 1, 2].map((channel) => alone ?? channels[channel]);
  const black = form.black.valueAsNumber;
  const span = form.white.valueAsNumber - black;
  const power = isLinear && alone !== channels[3] ? 1 / 2.2 : 1;
  const hatches = form.hatch.checked;
  const image = context.createImageData(canvas.width, canvas.height);
  undefinedBits.forEach((bits, index) => {
    const values = shown.map((channel) => channel?.[index] ?? black);
    let color = values.map((value) => 255 * Math.max((value - black) / span, 0) ** power);
    if (values.some(Number.isNaN)) color = NOT_A_NUMBER;
    if (bits && hatches) color = HATCHING[(((index % columns) + Math.floor(index / columns)) >> 2) & 1];
    image.data.set([...color, 255], 4 * index);
  });
  context.putImageData(image, 0, 0);
}

/**
 * @param {number} value
 * @param {string} encoding
 */
function spelt(value, encoding) {
  if (encoding === "unorm8") return `${Number(value.toFixed(3))} (${Math.round(255 * value)})`;
  return String(encoding === "float32" ? Number(value.toPrecision(7)) : value);
}

/** @param {number[]} position */
function moveTo([x, y]) {
  at = [Math.max(0, Math.min(x, canvas.width - 1)), Math.max(0, Math.min(y, canvas.height - 1))];
  const [left, top, side] = [at[0] * zoom, at[1] * zoom, zoom].map((pixels) => `${pixels}px`);
  Object.assign(cursor.style, { left, top, width: side, height: side });
  if (!texels) return;
  const { columns, stride, channels, undefinedBits, encoding } = texels;
  const index = at[1] * columns + at[0];
  const values = channels.map((channel, number) => `${CHANNEL_NAMES[number]} ${spelt(channel[index], encoding)}`);
  const missing = CHANNEL_NAMES.slice(0, channels.length).filter((_, number) => (undefinedBits[index] >> number) & 1);
  const which = missing.length > 0 && missing.length < channels.length ? ` in ${missing.join("")}` : "";
  const state = undefinedBits[index] ? `undefined${which}` : "defined";
  readout.textContent = `(${at[0] * stride}, ${at[1] * stride})  ${values.join("  ")}  ${state}`;
}

/** @param {number} wanted */
function zoomTo(wanted) {
  zoom = Math.max(1, Math.min(wanted, MOST_ZOOM));
  canvas.style.width = `${canvas.width * zoom}px`;
  form.zoom.value = `${zoom}×`;
  moveTo(at);
  cursor.scrollIntoView({ block: "center", inline: "center" });
}

/**
 * @param {HTMLImageElement} image
 * @param {DOMStringMap} picture
 */
async function inspect(image, picture) {
  image.loading = "eager";
  await image.decode();
  texels = picture.texels ? await decode(picture) : undefined;
  canvas.width = image.naturalWidth;
  canvas.height = image.naturalHeight;
  context.drawImage(image, 0, 0);
  heading.textContent = image.alt;
  readout.textContent = "The values are in the thumbnails of its pass.";
  form.values.hidden = !texels;
  if (texels) {
    const sampled = texels.stride > 1 ? `, 1 texel in ${texels.stride} each way` : "";
    heading.append(` (${picture.width}×${picture.height} ${picture.format}${sampled})`);
    const single = texels.channels.map((_, channel) => new Option(CHANNEL_NAMES[channel], String(channel)));
    form.channel.replaceChildren(...(single.length > 1 ? [new Option("RGB", "all")] : []), ...single);
    form.black.value = picture.black;
    form.white.value = picture.white;
    paint();
  }
  dialog.showModal();
  at = [canvas.width >> 1, canvas.height >> 1];
  zoomTo(Math.floor(Math.min(viewport.clientWidth / canvas.width, viewport.clientHeight / canvas.height)));
  viewport.focus();
}

document.addEventListener("click", ({ target }) => {
  const button = target instanceof Element ? target.closest(".picture") : null;
  const image = button?.querySelector("img");
  if (button instanceof HTMLElement && image) inspect(image, button.dataset);
});
form.addEventListener("input", paint);
form.addEventListener("submit", (event) => event.preventDefault());
form.smaller.addEventListener("click", () => zoomTo(zoom >> 1));
form.larger.addEventListener("click", () => zoomTo(2 * zoom));
form.close.addEventListener("click", () => dialog.close());
canvas.addEventListener("pointermove", ({ offsetX, offsetY }) =>
  moveTo([offsetX, offsetY].map((pixels) => Math.floor(pixels / zoom))),
);
viewport.addEventListener("keydown", (event) => {
  const arrow = ARROWS[event.key];
  if (arrow) {
    event.preventDefault();
    moveTo(at.map((place, axis) => place + arrow[axis] * (event.shiftKey ? 10 : 1)));
    cursor.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
  if (event.key === "+" || event.key === "=") zoomTo(2 * zoom);
  if (event.key === "-") zoomTo(zoom >> 1);
});
