// PlayCanvas paints a sky in one pass and shows it in the next. The mistake: the first is told not to store its colour.
import { addWindow, canvas, drawFrames, height, width, withMistake } from "../host.js";
import * as pc from "playcanvas/debug";

addWindow();
const device = await pc.createGraphicsDevice(canvas, { deviceTypes: ["webgpu"], antialias: false });
const options = new pc.AppOptions();
options.graphicsDevice = device;
new pc.AppBase(canvas).init(options);

function quadPass(name, target, fragmentWGSL) {
  const pass = new pc.RenderPassShaderQuad(device);
  pass.name = name;
  pass.shader = pc.ShaderUtils.createShader(device, {
    uniqueName: name,
    attributes: { aPosition: pc.SEMANTIC_POSITION },
    vertexChunk: "quadVS",
    fragmentWGSL,
  });
  pass.init(target);
  pass.setClearColor(pc.Color.BLACK);
  pass.colorOps.store = true;
  return pass;
}

const sky = new pc.Texture(device, { name: "sky", width, height, mipmaps: false });
device.scope.resolve("sky").setValue(sky);
const paint = quadPass(
  "PaintSky",
  new pc.RenderTarget({ colorBuffer: sky, depth: false }),
  `varying uv0: vec2f;
  @fragment fn fragmentMain(input: FragmentInput) -> FragmentOutput {
    var output: FragmentOutput;
    output.color = vec4f(input.uv0, 1, 1);
    return output;
  }`,
);
paint.colorOps.store = !withMistake;
const show = quadPass(
  "ShowSky",
  null,
  `varying uv0: vec2f;
  var sky: texture_2d<f32>;
  @fragment fn fragmentMain(input: FragmentInput) -> FragmentOutput {
    var output: FragmentOutput;
    output.color = textureLoad(sky, vec2i(input.position.xy), 0);
    return output;
  }`,
);

await drawFrames(device.wgpu, () => {
  device.frameStart();
  paint.render();
  show.render();
  device.frameEnd();
});
