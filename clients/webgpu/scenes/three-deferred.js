// three.js, deferred: a G-buffer of three targets and depth, 16 lights in one pass, ambient occlusion, bloom and FXAA.
import { createStage } from "../three-stage.js";
import { bloom } from "three/addons/tsl/display/BloomNode.js";
import { fxaa } from "three/addons/tsl/display/FXAANode.js";
import { ao } from "three/addons/tsl/display/GTAONode.js";
import * as TSL from "three/tsl";
import * as THREE from "three/webgpu";

const LIGHTS = 16;

const { renderer, scene, camera, addMesh, play } = await createStage({ antialias: false });
renderer.toneMapping = THREE.ACESFilmicToneMapping;

// The scene has no lights, so its materials only fill the G-buffer.
const standard = (options) => new THREE.MeshStandardMaterial(options);
addMesh(
  new THREE.PlaneGeometry(30, 30).rotateX(-Math.PI / 2),
  standard({ color: 0x909090, roughness: 0.7 }),
  [0, 0, 0],
);
addMesh(new THREE.BoxGeometry(30, 12, 0.2), standard({ color: 0x8090b0, roughness: 0.9 }), [0, 6, -6]);
const shapes = [new THREE.SphereGeometry(0.45, 48, 24), new THREE.BoxGeometry(0.7, 0.9, 0.7)];
for (let column = 0; column < 7; column++) {
  for (let row = 0; row < 4; row++) {
    const material = standard({ color: new THREE.Color().setHSL(column / 7, 0.7, 0.5), roughness: 0.2 + row / 5 });
    addMesh(shapes[(column + row) % 2], material, [(column - 3) * 1.3, 0.45, -0.5 - row * 1.4]);
  }
}
const gold = standard({ color: 0xffc040, roughness: 0.25 });
const knot = addMesh(new THREE.TorusKnotGeometry(0.7, 0.22, 200, 32), gold, [0, 1.4, 2]);
addMesh(new THREE.SphereGeometry(0.18), standard({ emissive: 0x40c0ff, emissiveIntensity: 20 }), [3, 2.4, 0]);

const geometry = TSL.pass(scene, camera);
geometry.setMRT(
  TSL.mrt({ output: TSL.vec4(TSL.diffuseColor.rgb, TSL.roughness), normal: TSL.normalView, emissive: TSL.emissive }),
);
geometry.getTexture("output").type = THREE.UnsignedByteType;
const surface = geometry.getTextureNode("output");
const normals = geometry.getTextureNode("normal");
const depth = geometry.getTextureNode("depth");
const occlusion = ao(depth, normals, camera);
occlusion.resolutionScale = 0.5;

const eachLight = (make) => Array.from({ length: LIGHTS }, (_, light) => make(light / LIGHTS));
const lightColors = TSL.uniformArray(eachLight((turn) => new THREE.Color().setHSL(turn, 0.6, 0.6)));
const lightPositions = TSL.uniformArray(eachLight(() => new THREE.Vector3()));
const unproject = TSL.uniform(camera.projectionMatrixInverse);

const lighting = TSL.Fn(() => {
  const position = TSL.getViewPosition(TSL.uv(), depth.r, unproject).toVar();
  const normal = normals.rgb.normalize().toVar();
  const sum = surface.rgb.mul(occlusion.getTextureNode().r).mul(0.25).toVar();
  TSL.Loop(LIGHTS, ({ i }) => {
    const toLight = lightPositions.element(i).sub(position);
    const direction = toLight.normalize();
    const halfway = direction.sub(position.normalize()).normalize();
    const highlight = normal
      .dot(halfway)
      .max(0)
      .pow(TSL.mix(96, 4, surface.a));
    const arriving = lightColors.element(i).mul(normal.dot(direction).max(0)).div(toLight.lengthSq().add(1));
    sum.addAssign(arriving.mul(surface.rgb.add(highlight)).mul(1.2));
  });
  return TSL.vec4(sum.add(geometry.getTextureNode("emissive").rgb), 1);
});
const lit = TSL.rtt(lighting());
const pipeline = new THREE.RenderPipeline(renderer, fxaa(TSL.renderOutput(lit.add(bloom(lit, 0.4, 0.3, 1)))));
// FXAA wants colours that are already tone mapped.
pipeline.outputColorTransform = false;

camera.updateMatrixWorld();
await play((frame) => {
  knot.rotation.y = frame * 0.02;
  for (const [light, position] of lightPositions.array.entries()) {
    const angle = 2 * Math.PI * (light / LIGHTS + frame / 200);
    position.set(5 * Math.cos(angle), 1.6 + (light % 3), 4 * Math.sin(angle)).applyMatrix4(camera.matrixWorldInverse);
  }
  pipeline.render();
});
