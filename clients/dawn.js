// Draws scene.wgsl through Dawn's D3D12 back end: node dawn.js DAWN_NODE PICTURE
const fs = require("node:fs");
const path = require("node:path");

const SIDE = 64;
const [dawnPath, picturePath] = process.argv.slice(2);
const dawn = require(path.resolve(dawnPath));
const { GPUBufferUsage, GPUMapMode, GPUTextureUsage } = dawn.globals;
// Dawn shuts down when this is collected.
globalThis.gpu = dawn.create(["backend=d3d12", "enable-dawn-features=use_user_defined_labels_in_backend"]);

async function draw(device) {
  const format = "rgba8unorm";
  const module = device.createShaderModule({ code: fs.readFileSync(path.join(__dirname, "scene.wgsl"), "utf8") });
  const texture = (label, usage, more) => device.createTexture({ label, size: [SIDE, SIDE], format, usage, ...more });
  const ramp = texture("ramp", GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING).createView();
  const samples = texture("samples", GPUTextureUsage.RENDER_ATTACHMENT, { sampleCount: 4 });
  const depth = texture("depth", GPUTextureUsage.RENDER_ATTACHMENT, { sampleCount: 4, format: "depth32float" });
  const picture = texture("picture", GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC);
  const buffer = device.createBuffer({
    size: 4 * SIDE * SIDE,
    usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
  });
  const group = (pipeline, entries) => device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  const encoder = device.createCommandEncoder();

  const paint = device.createComputePipeline({ layout: "auto", compute: { module } });
  const compute = encoder.beginComputePass();
  compute.setPipeline(paint);
  compute.setBindGroup(0, group(paint, [{ binding: 0, resource: ramp }]));
  compute.dispatchWorkgroups(SIDE / 8, SIDE / 8);
  compute.end();

  const quads = device.createRenderPipeline({
    layout: "auto",
    vertex: { module },
    fragment: { module, targets: [{ format }] },
    primitive: { topology: "triangle-strip" },
    depthStencil: { format: depth.format, depthWriteEnabled: true, depthCompare: "less" },
    multisample: { count: 4 },
  });
  const pass = encoder.beginRenderPass({
    colorAttachments: [
      { view: samples.createView(), resolveTarget: picture.createView(), loadOp: "clear", storeOp: "discard" },
    ],
    depthStencilAttachment: {
      view: depth.createView(),
      depthClearValue: 1,
      depthLoadOp: "clear",
      depthStoreOp: "discard",
    },
  });
  pass.setPipeline(quads);
  pass.setBindGroup(
    0,
    group(quads, [
      { binding: 1, resource: ramp },
      { binding: 2, resource: device.createSampler() },
    ]),
  );
  pass.draw(4, 2);
  pass.end();

  encoder.copyTextureToBuffer({ texture: picture }, { buffer, bytesPerRow: 4 * SIDE }, [SIDE, SIDE]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  return new Uint8Array(buffer.getMappedRange().slice(0));
}

async function main() {
  const device = await (await gpu.requestAdapter()).requestDevice();
  device.lost.then((why) => why.reason === "destroyed" || console.error(why.message));
  fs.writeFileSync(picturePath, await draw(device));
  device.destroy();
}

main().then(
  () => process.exit(0),
  (error) => {
    console.error(error);
    process.exitCode = 1;
  },
);
