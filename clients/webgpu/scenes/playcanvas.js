// PlayCanvas: shadow cascades, ambient occlusion, depth of field, 4x MSAA and bloom.
import { addWindow, canvas, drawFrames } from "../host.js";
import * as pc from "playcanvas/debug";

addWindow();
const options = new pc.AppOptions();
options.graphicsDevice = await pc.createGraphicsDevice(canvas, { deviceTypes: ["webgpu"], antialias: false });
options.componentSystems = [pc.RenderComponentSystem, pc.CameraComponentSystem, pc.LightComponentSystem];
const app = new pc.AppBase(canvas);
app.init(options);
app.scene.ambientLight = new pc.Color(0.3, 0.33, 0.4);

function addEntity(name, component, data, position) {
  const entity = new pc.Entity(name);
  entity.addComponent(component, data);
  entity.setPosition(...position);
  app.root.addChild(entity);
  return entity;
}

function addShape(type, color, properties, position) {
  const material = new pc.StandardMaterial();
  Object.assign(material, { diffuse: new pc.Color(...color), useMetalness: true, metalness: 0 }, properties);
  material.update();
  return addEntity(type, "render", { type, material }, position);
}

const eye = addEntity("eye", "camera", { clearColor: new pc.Color(0.12, 0.18, 0.25), farClip: 60 }, [0, 3.5, 9]);
eye.lookAt(0, 0.8, 0);
const sun = {
  type: "directional",
  intensity: 1.6,
  castShadows: true,
  numCascades: 3,
  shadowResolution: 1024,
  shadowDistance: 30,
  shadowBias: 0.2,
  normalOffsetBias: 0.05,
};
addEntity("sun", "light", sun, [0, 0, 0]).setEulerAngles(40, 40, 0);
const lamp = { type: "omni", color: new pc.Color(1, 0.4, 0.2), intensity: 2, range: 8, castShadows: true };
addEntity("lamp", "light", lamp, [-2, 2.5, 2]);

const ground = addShape("plane", [0.5, 0.5, 0.5], { gloss: 0.4 }, [0, 0, 0]);
ground.setLocalScale(30, 1, 30);
ground.render.castShadows = false;
for (let column = 0; column < 7; column++) {
  for (let row = 0; row < 3; row++) {
    const color = [column / 7, 1 - column / 7, row / 2];
    addShape("sphere", color, { metalness: row / 3, gloss: 0.9 - column / 9 }, [
      (column - 3) * 1.3,
      0.5,
      -1 - row * 1.4,
    ]);
  }
}
const torus = addShape("torus", [1, 0.7, 0.2], { metalness: 0.6, gloss: 0.7 }, [0, 1.4, 1]);
torus.setLocalScale(2, 2, 2);
addShape("box", [0.2, 1, 0.5], { gloss: 0.8, opacity: 0.4, blendType: pc.BLEND_NORMAL }, [2.2, 0.5, 3]);
const glow = { gloss: 0, emissive: new pc.Color(0.2, 0.6, 1), emissiveIntensity: 20 };
addShape("sphere", [0, 0, 0], glow, [3, 2.4, 0]).setLocalScale(0.4, 0.4, 0.4);

const effects = new pc.CameraFrame(app, eye.camera);
Object.assign(effects.rendering, { samples: 4, toneMapping: pc.TONEMAP_ACES, sceneColorMap: true });
Object.assign(effects.ssao, { type: pc.SSAOTYPE_LIGHTING, radius: 1 });
Object.assign(effects.dof, { enabled: true, focusDistance: 8, focusRange: 8 });
effects.bloom.intensity = 0.03;
effects.vignette.intensity = 0.4;
effects.update();

await drawFrames(app.graphicsDevice.wgpu, (frame) => {
  torus.setEulerAngles(60, frame, 0);
  app.update(1 / 60);
  app.render();
});
