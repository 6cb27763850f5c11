// ---- The pose pass

import * as THREE from "three";
import { VOICE_TEXELS } from "./animator.js";

const WIDEST = 4096;
const MOST_PARTIAL_UPLOADS = 64;
const COVERING_TRIANGLE = `void main() {
  gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}`;

/** A table with the same number of texels for each character. A row holds a power of two of them, so no shader divides. */
class CharacterGrid {
  /**
   * @param {number} count
   * @param {number} texels
   */
  constructor(count, texels) {
    this.texels = texels;
    this.shift = Math.max(0, Math.min(Math.floor(Math.log2(WIDEST / texels)), Math.ceil(Math.log2(count))));
    this.width = texels << this.shift;
    this.height = this.rowsFor(count);
    this.uniform = new THREE.Vector2(texels, this.shift);
  }

  /** @param {number} count */
  rowsFor(count) {
    return Math.max(1, Math.ceil(count / 2 ** this.shift));
  }

  /** It holds the bits of floats as integers, since WebGL 2 can always draw to those. */
  newTarget() {
    const filters = { minFilter: THREE.NearestFilter, magFilter: THREE.NearestFilter };
    const storage = { format: THREE.RGBAIntegerFormat, type: THREE.UnsignedIntType, depthBuffer: false };
    return new THREE.WebGLRenderTarget(this.width, this.height, { ...filters, ...storage });
  }
}

/** Poses each character once on the GPU: first every joint under its parent, then a matrix for each bone. */
export class PosePass {
  #animator;
  #count;
  #passes;
  #voiceGrid = new CharacterGrid(0, VOICE_TEXELS);
  #voiceTable = new Float32Array();
  #uniforms;
  #triangle = new THREE.Mesh();
  #camera = new THREE.Camera();
  #viewport = new THREE.Vector4();
  #uploads = 0;
  /** @type {WeakMap<object, {uploads: number, moment: string}>} What each WebGL context holds. */
  #posed = new WeakMap();

  /**
   * @param {import("./joint_clips.js").JointClips} clips
   * @param {import("./animator.js").Animator} animator
   * @param {number} count
   * @param {{common: string, joints: string, palette: string}} code
   */
  constructor(clips, animator, count, code) {
    this.#animator = animator;
    this.#count = count;
    const grids = [new CharacterGrid(count, clips.skinningJoints * clips.tracks), new CharacterGrid(count, clips.columns * 3)];
    const targets = grids.map((grid) => grid.newTarget());
    this.#uniforms = {
      clipData: { value: clips.texture },
      voices: { value: new THREE.DataTexture() },
      voiceGrid: { value: this.#voiceGrid.uniform },
      joints: { value: targets[0].texture },
      jointGrid: { value: grids[0].uniform },
      paletteGrid: { value: grids[1].uniform },
      clock: { value: new THREE.Vector3() },
    };
    const defines = { JOINTS: clips.joints, TRACKS: clips.tracks, FIRST_OUTPUT: clips.firstOutput, FIRST_CLIP: clips.firstClip };
    this.#passes = [code.joints, code.palette].map((main, at) => ({
      grid: grids[at],
      target: targets[at],
      material: new THREE.RawShaderMaterial({
        glslVersion: THREE.GLSL3,
        vertexShader: COVERING_TRIANGLE,
        fragmentShader: code.common + main,
        defines,
        uniforms: this.#uniforms,
        blending: THREE.NoBlending,
        depthTest: false,
      }),
    }));
    this.#triangle.geometry.setDrawRange(0, 3);
    /** What skinning.glsl reads. */
    this.skinningUniforms = { bonebakePalette: { value: targets[1].texture }, bonebakeGrid: { value: grids[1].uniform } };
  }

  /**
   * Does nothing where the poses are those of the last call. It may come in the middle of any of three.js's passes.
   * @param {THREE.WebGLRenderer} renderer
   * @param {number} time
   * @param {boolean} stepped
   * @param {number} count How many characters are drawn.
   */
  run(renderer, time, stepped, count) {
    // three.js renews `info` when it gets a lost context back.
    const held = this.#posed.get(renderer.info);
    this.#upload(held?.uploads === this.#uploads);
    const moment = `${time} ${stepped} ${count}`;
    if (held?.uploads === this.#uploads && held.moment === moment) return;
    this.#posed.set(renderer.info, { uploads: this.#uploads, moment });
    this.#uniforms.clock.value.set(Math.floor(time), time - Math.floor(time), Number(stepped));

    const gl = renderer.getContext();
    const [target, face, level] = [renderer.getRenderTarget(), renderer.getActiveCubeFace(), renderer.getActiveMipmapLevel()];
    this.#viewport.fromArray(gl.getParameter(gl.VIEWPORT));
    for (const pass of this.#passes) {
      pass.target.viewport.w = pass.grid.rowsFor(Math.min(count, this.#count));
      renderer.setRenderTarget(pass.target);
      // @ts-expect-error three.js takes null for the scene and the group, as its own shadow pass gives it.
      renderer.renderBufferDirect(this.#camera, null, this.#triangle.geometry, pass.material, this.#triangle, null);
    }
    renderer.setRenderTarget(target, face, level);
    renderer.state.viewport(this.#viewport);
  }

  /** @param {boolean} hasTheRest Whether the context holds all but the latest changes. */
  #upload(hasTheRest) {
    const animator = this.#animator;
    const { voices, voiceGrid } = this.#uniforms;
    const needed = VOICE_TEXELS * 2 ** Math.ceil(Math.log2(animator.mostVoices));
    const grows = this.#voiceTable.length === 0 || needed > this.#voiceGrid.texels;
    if (grows) {
      const { width, height, uniform } = (this.#voiceGrid = new CharacterGrid(this.#count, needed));
      this.#voiceTable = new Float32Array(4 * width * height);
      voices.value.dispose();
      voices.value = new THREE.DataTexture(this.#voiceTable, width, height, THREE.RGBAFormat, THREE.FloatType);
      voiceGrid.value = uniform;
    } else if (animator.changed.size === 0) return;
    const floats = 4 * this.#voiceGrid.texels;
    const isPartial = hasTheRest && !grows && animator.changed.size <= MOST_PARTIAL_UPLOADS;
    for (const instance of grows ? Array(this.#count).keys() : animator.changed) {
      animator.pack(instance, this.#voiceTable, instance * floats);
      if (isPartial) voices.value.addUpdateRange?.(instance * floats, floats);
    }
    voices.value.needsUpdate = true;
    animator.changed.clear();
    this.#uploads++;
  }

  dispose() {
    this.#uniforms.voices.value.dispose();
    for (const { target, material } of this.#passes) for (const each of [target, material]) each.dispose();
    this.#posed = new WeakMap();
  }
}
