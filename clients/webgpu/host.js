// What an engine needs of a browser, on Dawn: D3D12 on Windows, and Vulkan elsewhere. A scene imports this first.
//
//   node SCENE --dawn FOLDER --size 960x540 --frames 8 --pictures FILE [--off TOGGLES] [--mistake]
//
// Every frame is appended to FILE as raw RGBA, and its milliseconds are printed.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { parseArgs } from "node:util";

const text = { type: "string" };
const { values: options } = parseArgs({
  options: { dawn: text, size: text, frames: text, pictures: text, off: text, mistake: { type: "boolean" } },
});
export const [width, height] = options.size.split("x").map(Number);
export const withMistake = options.mistake === true;

const dawn = createRequire(import.meta.url)(path.resolve(options.dawn, `${process.platform}-x64`, "dawn.node"));
const flags = [
  process.platform === "win32" ? "backend=d3d12" : "backend=vulkan",
  "enable-dawn-features=use_user_defined_labels_in_backend,allow_unsafe_apis",
];
if (options.off) flags.push(`disable-dawn-features=${options.off}`);

const ignore = () => {};
const noEvents = { addEventListener: ignore, removeEventListener: ignore };
const navigator = { gpu: dawn.create(flags), userAgent: "node", platform: "", language: "en" };
// Newer Node has a read-only navigator of its own.
Object.defineProperty(globalThis, "navigator", { value: navigator });
Object.assign(globalThis, dawn.globals, {
  self: globalThis,
  requestAnimationFrame: () => 0,
  cancelAnimationFrame: ignore,
});
GPUSupportedFeatures.prototype.forEach ??= function (visit) {
  for (const feature of this.keys()) visit(feature);
};

// Engines draw their noise from Math.random, and two runs must give the same pictures. This is MINSTD.
let seed = 1;
Math.random = () => {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
};

let configuration;
let screen;
const context = {
  configure(given) {
    configuration = given;
    screen = undefined;
  },
  unconfigure: ignore,
  getConfiguration: () => configuration,
  getCurrentTexture() {
    const { device, format, viewFormats = [], usage = GPUTextureUsage.RENDER_ATTACHMENT } = configuration;
    screen ??= device.createTexture({
      label: "canvas",
      size: [width, height],
      format,
      viewFormats,
      usage: usage | GPUTextureUsage.COPY_SRC,
    });
    return screen;
  },
};
export const canvas = {
  ...noEvents,
  id: "canvas",
  width,
  height,
  clientWidth: width,
  clientHeight: height,
  style: {},
  getContext: (kind) => (kind === "webgpu" ? context : null),
  getBoundingClientRect: () => ({ left: 0, top: 0, x: 0, y: 0, width, height }),
  setAttribute: ignore,
};
context.canvas = canvas;

/** For an engine that needs a window. The others take the lack of one to mean that there is no document either. */
export function addWindow() {
  globalThis.window = {
    ...noEvents,
    navigator,
    devicePixelRatio: 1,
    innerWidth: width,
    innerHeight: height,
    matchMedia: () => ({ matches: false }),
  };
  for (const name of ["HTMLImageElement", "HTMLCanvasElement", "HTMLVideoElement", "ImageBitmap"]) {
    globalThis[name] = class {};
  }
}

// WebGPU copies rows at multiples of 256 bytes.
const bytesPerRow = Math.ceil((4 * width) / 256) * 256;

async function appendPicture(device, buffer) {
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture: screen }, { buffer, bytesPerRow }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const padded = new Uint8Array(buffer.getMappedRange());
  const bytes = Buffer.concat(
    Array.from({ length: height }, (_, y) => padded.subarray(y * bytesPerRow).subarray(0, 4 * width)),
  );
  buffer.unmap();
  if (screen.format.startsWith("bgra")) {
    for (let i = 0; i < bytes.length; i += 4) bytes.subarray(i, i + 3).reverse();
  }
  fs.appendFileSync(options.pictures, bytes);
}

/** Calls `draw` with the number of each frame, then ends the process. */
export async function drawFrames(device, draw) {
  const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
  const buffer = device.createBuffer({ label: "picture", size: bytesPerRow * height, usage });
  device.pushErrorScope("validation");
  for (let frame = 0; frame < Number(options.frames); frame++) {
    const start = performance.now();
    await draw(frame);
    await device.queue.onSubmittedWorkDone();
    console.log(`frame-ms ${(performance.now() - start).toFixed(1)}`);
    await appendPicture(device, buffer);
  }
  // Dawn drops invalid work alike on both sides, so the pictures would still agree.
  const error = await device.popErrorScope();
  if (error) throw new Error(error.message);
  console.log("all frames drawn");
  device.destroy();
  process.exit(0);
}
