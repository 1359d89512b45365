// three.js: PBR, image-based light, shadows, transmission, compute, 4x MSAA and bloom.
import { createStage } from "../three-stage.js";
import { RoomEnvironment } from "three/addons/environments/RoomEnvironment.js";
import { TeapotGeometry } from "three/addons/geometries/TeapotGeometry.js";
import { bloom } from "three/addons/tsl/display/BloomNode.js";
import { Fn, float, hash, instancedArray, instanceIndex, pass, vec3 } from "three/tsl";
import * as THREE from "three/webgpu";

const SPARKS = 2000;

function checkerTexture() {
  const side = 256;
  const texels = new Uint8Array(4 * side * side);
  for (let i = 0; i < side * side; i++) {
    const grey = ((i >> 5) ^ (i >> 13)) & 1 ? 190 : 70;
    texels.set([grey, grey, grey, 255], 4 * i);
  }
  const texture = Object.assign(new THREE.DataTexture(texels, side, side), {
    name: "checker",
    generateMipmaps: true,
    minFilter: THREE.LinearMipmapLinearFilter,
    magFilter: THREE.LinearFilter,
    wrapS: THREE.RepeatWrapping,
    wrapT: THREE.RepeatWrapping,
    anisotropy: 8,
    colorSpace: THREE.SRGBColorSpace,
    needsUpdate: true,
  });
  texture.repeat.set(4, 4);
  return texture;
}

const { renderer, scene, camera, addMesh, play } = await createStage({ antialias: true });
renderer.shadowMap.enabled = true;
renderer.toneMapping = THREE.ACESFilmicToneMapping;
scene.environment = new THREE.PMREMGenerator(renderer).fromScene(new RoomEnvironment(), 0.04).texture;
scene.environmentIntensity = 0.4;
scene.background = new THREE.Color(0x203040);

const sun = new THREE.DirectionalLight(0xfff0dd, 2.5);
sun.position.set(4, 8, 3);
sun.castShadow = true;
sun.shadow.mapSize.set(1024, 1024);
Object.assign(sun.shadow.camera, { left: -8, right: 8, top: 8, bottom: -8 });
const lamp = new THREE.PointLight(0xff6030, 25);
lamp.position.set(-2, 2.5, 2);
lamp.castShadow = true;
scene.add(sun, lamp);

const standard = (options) => new THREE.MeshStandardMaterial(options);
const physical = (options) => new THREE.MeshPhysicalMaterial(options);
const plane = new THREE.PlaneGeometry(30, 30).rotateX(-Math.PI / 2);
addMesh(plane, standard({ map: checkerTexture(), roughness: 0.6 }), [0, 0, 0]).castShadow = false;
const ball = new THREE.SphereGeometry(0.45, 48, 24);
for (let column = 0; column < 7; column++) {
  for (let row = 0; row < 3; row++) {
    const color = new THREE.Color().setHSL(column / 7, 0.7, 0.5);
    const material = standard({ color, metalness: row / 2, roughness: 0.1 + column / 8 });
    addMesh(ball, material, [(column - 3) * 1.3, 0.45, -1 - row * 1.4]);
  }
}
const gold = physical({ color: 0xffc040, metalness: 1, roughness: 0.25, clearcoat: 1 });
const knot = addMesh(new THREE.TorusKnotGeometry(0.7, 0.22, 200, 32), gold, [0, 1.4, 1]);
const velvet = physical({ color: 0x3060ff, sheen: 1, iridescence: 1, roughness: 0.3 });
addMesh(new TeapotGeometry(0.55), velvet, [2.8, 0.55, 2]);
const glass = physical({ transmission: 1, thickness: 0.8, roughness: 0.1, ior: 1.4 });
addMesh(new THREE.SphereGeometry(0.8, 48, 24), glass, [-2.4, 0.8, 3]);
const tint = standard({ color: 0x30ff80, transparent: true, opacity: 0.4 });
addMesh(new THREE.BoxGeometry(1.5, 1.2, 0.05), tint, [1.2, 0.6, 3.8]).castShadow = false;
addMesh(new THREE.SphereGeometry(0.18), standard({ emissive: 0x40c0ff, emissiveIntensity: 20 }), [3, 2.4, 0]);

const positions = instancedArray(SPARKS, "vec3");
const scatter = Fn(() => {
  const x = hash(instanceIndex).sub(0.5).mul(12);
  const y = hash(instanceIndex.add(7001)).mul(4);
  const z = hash(instanceIndex.add(14001)).sub(0.5).mul(8);
  positions.element(instanceIndex).assign(vec3(x, y, z));
})().compute(SPARKS);
const sparks = new THREE.Sprite(
  new THREE.SpriteNodeMaterial({
    positionNode: positions.toAttribute(),
    scaleNode: float(0.025),
    color: 0xffa060,
    blending: THREE.AdditiveBlending,
    depthWrite: false,
    transparent: true,
  }),
);
sparks.count = SPARKS;
sparks.frustumCulled = false;
scene.add(sparks);

const lit = pass(scene, camera).getTextureNode("output");
const pipeline = new THREE.RenderPipeline(renderer, lit.add(bloom(lit, 0.4, 0.3, 1)));
await play((frame) => {
  knot.rotation.y = frame * 0.02;
  renderer.compute(scatter);
  pipeline.render();
});
