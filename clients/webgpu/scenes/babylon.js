// Babylon.js: PBR, shadows, a mirror, a glow layer, ambient occlusion, 4x MSAA and bloom.
//
// Like most Babylon.js programs it draws from the start, while the engine is still loading shaders and leaves out what
// is not ready. So its first frames use the same passes and textures otherwise than the later ones do.
import { canvas, drawFrames } from "../host.js";
import * as BABYLON from "@babylonjs/core";

const { Color3, MeshBuilder, Vector3 } = BABYLON;
const engine = new BABYLON.WebGPUEngine(canvas, {
  antialias: true,
  enableGPUDebugMarkers: true,
  doNotHandleTouchAction: true,
});
await engine.initAsync();
const scene = new BABYLON.Scene(engine);
scene.clearColor = new BABYLON.Color4(0.12, 0.18, 0.25, 1);
const camera = new BABYLON.FreeCamera("eye", new Vector3(0, 3.5, -9));
camera.setTarget(new Vector3(0, 0.8, 0));
camera.maxZ = 60;

new BABYLON.HemisphericLight("sky", Vector3.Up()).intensity = 0.4;
const sun = new BABYLON.DirectionalLight("sun", new Vector3(-4, -8, 3).normalize());
Object.assign(sun, { intensity: 2.5, position: new Vector3(4, 8, -3), autoCalcShadowZBounds: true });
const shadows = new BABYLON.ShadowGenerator(1024, sun);
Object.assign(shadows, { usePercentageCloserFiltering: true, bias: 0.01 });

const mirror = new BABYLON.MirrorTexture("mirror", { ratio: 0.5 }, scene);
Object.assign(mirror, { mirrorPlane: new BABYLON.Plane(0, -1, 0, 0), level: 0.3 });
const ground = MeshBuilder.CreateGround("ground", { width: 30, height: 30 });
ground.receiveShadows = true;
ground.material = Object.assign(new BABYLON.StandardMaterial("ground"), {
  diffuseColor: new Color3(0.15, 0.15, 0.15),
  specularColor: Color3.Black(),
  reflectionTexture: mirror,
});

function addShape(mesh, properties, position) {
  mesh.material = Object.assign(new BABYLON.PBRMaterial(mesh.name), { metallic: 0, roughness: 0.4 }, properties);
  // The lookup table is a PNG, which only a browser decodes. Without it the shader uses a formula.
  mesh.material.environmentBRDFTexture = null;
  mesh.position.set(...position);
  mesh.receiveShadows = true;
  shadows.addShadowCaster(mesh);
  mirror.renderList.push(mesh);
  return mesh;
}

for (let column = 0; column < 7; column++) {
  for (let row = 0; row < 3; row++) {
    const albedoColor = Color3.FromHSV((360 * column) / 7, 0.8, 0.8);
    const ball = MeshBuilder.CreateSphere("ball", { diameter: 0.9, segments: 22 });
    addShape(ball, { albedoColor, metallic: row / 3, roughness: 0.2 + column / 9 }, [
      (column - 3) * 1.3,
      0.45,
      1 + row * 1.4,
    ]);
  }
}
const knot = MeshBuilder.CreateTorusKnot("knot", { radius: 0.7, tube: 0.2, radialSegments: 200, tubularSegments: 32 });
addShape(knot, { albedoColor: new Color3(1, 0.7, 0.2), metallic: 0.6 }, [0, 1.4, -1]);
addShape(MeshBuilder.CreateBox("pane"), { albedoColor: new Color3(0.2, 1, 0.5), alpha: 0.4 }, [2.2, 0.51, -3]);
addShape(MeshBuilder.CreateSphere("lamp", { diameter: 0.4 }), { emissiveColor: new Color3(0.4, 1.2, 2) }, [3, 2.4, 0]);

new BABYLON.GlowLayer("glow", scene);
const occlusion = new BABYLON.SSAO2RenderingPipeline("occlusion", scene, 0.5, [camera]);
Object.assign(occlusion, { radius: 1, maxZ: 30, textureSamples: 4 });
const effects = new BABYLON.DefaultRenderingPipeline("effects", true, scene, [camera]);
Object.assign(effects, { samples: 4, bloomEnabled: true, bloomThreshold: 0.7 });

await drawFrames(engine._device, (frame) => {
  knot.rotation.y = frame * 0.02;
  engine.beginFrame();
  scene.render();
  engine.endFrame();
});
