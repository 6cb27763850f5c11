// ---- The crowd

const CLIP_NAMES = manifest.clips.map((clip) => clip.name);
const LAYERS = 4;
const placement = new THREE.Matrix4();

/** An InstancedMesh whose instances each play a clip. A frame costs no script work for each instance. */
class Crowd extends THREE.InstancedMesh {
  #bake;
  #time = 0;
  #now;
  #before;
  #takes;
  #animator;
  #posePass;
  #layers = new Map();
  #uniforms;
  #ownMaterials;
  #shadowMaterials = new Map();
  #bounded = {};

  /**
   * @param {object} [options]
   * @param {number} [options.level] The level of detail; 0 is the finest.
   * @param {boolean} [options.stepped] Show the baked frames with nothing between them.
   * @param {number} [options.detailDistance] Beyond it, influences halve as the distance doubles. 0 keeps all.
   */
  constructor(bake, count, { level = 0, stepped = false, detailDistance = 0 } = {}) {
    if (!Number.isInteger(count) || count < 0) throw new RangeError(`Bonebake: a crowd cannot count ${count}.`);
    const { geometry, materials, influences } = bake.levels[indexOf("level", [...bake.levels.keys()], level)];
    super(geometry.clone(), [], count);
    this.name = manifest.name;
    this.castShadow = this.receiveShadow = true;
    this.#bake = bake;
    this.#now = new Array(count).fill(new Take(0, 0));
    this.#before = [...this.#now];
    if (bake.jointClips) {
      this.#animator = new Animator(bake.jointClips, count, new Take(0, 0).voice);
      this.#posePass = new PosePass(bake.jointClips, this.#animator, count, POSE_CODE);
    }
    this.#uniforms = {
      ...(this.#posePass?.skinningUniforms ??
        Object.fromEntries(manifest.textures.map(({ uniform }, at) => [uniform, { value: bake.textures[at] }]))),
      bonebakeTime: { value: new THREE.Vector2() },
      bonebakeEye: { value: new THREE.Vector3() },
      bonebakeDetail: { value: detailDistance },
      bonebakeInfluences: { value: influences },
      bonebakeStepped: { value: stepped },
    };
    this.#ownMaterials = materials.map((material) => this.animate(material.clone()));
    this.material = [...this.#ownMaterials];
    this.#castShadowOf(0);
    if (this.#posePass) return;

    this.#takes = new THREE.InstancedInterleavedBuffer(new Float32Array(count * 8), 8).setUsage(THREE.DynamicDrawUsage);
    this.geometry.setAttribute("bonebakeNow", new THREE.InterleavedBufferAttribute(this.#takes, 4, 0));
    this.geometry.setAttribute("bonebakeBefore", new THREE.InterleavedBufferAttribute(this.#takes, 4, 4));
    for (let instance = 0; instance < count; instance++) this.#upload(instance);
  }

  /** The crowd's clock in seconds, from 0. The poses depend on nothing else, so it may jump or stand still. */
  get time() {
    return this.#time;
  }

  set time(seconds) {
    if (!Number.isFinite(seconds)) throw new RangeError(`Bonebake: the time must be seconds, not ${seconds}.`);
    this.#time = seconds;
    this.#uniforms.bonebakeTime.value.set(Math.floor(seconds), seconds - Math.floor(seconds));
  }

  get stepped() {
    return this.#uniforms.bonebakeStepped.value;
  }

  set stepped(isStepped) {
    this.#uniforms.bonebakeStepped.value = isStepped;
  }

  get detailDistance() {
    return this.#uniforms.bonebakeDetail.value;
  }

  set detailDistance(distance) {
    this.#uniforms.bonebakeDetail.value = distance;
  }

  update(deltaSeconds) {
    this.time += deltaSeconds;
  }

  /**
   * Starts a clip on one instance, at the crowd's time.
   * @param {string | number} clip
   * @param {object} [options]
   * @param {number} [options.speed] 1 is as baked, 0 holds the pose, and below 0 plays from the end.
   * @param {number} [options.fade] Seconds of cross-fade from what it played.
   * @param {number} [options.offset] Seconds of the clip to skip.
   * @param {boolean} [options.loop] In place of what the bake says.
   */
  play(instance, clip, options) {
    const take = new Take(indexOf("clip", CLIP_NAMES, clip), this.#time, options);
    if (take.clip.loop !== manifest.clips[take.index].loop) this.#joints("Changing whether a clip loops");
    this.#start(instance, take);
  }

  /** Plays two clips as one loop, in phase. `weight` runs from 0, which is the first, to 1. */
  playBlend(instance, first, second, options) {
    this.#joints("A blend");
    const clips = [first, second].map((clip) => indexOf("clip", CLIP_NAMES, clip));
    const takeOf = (index, began, timing) => new Take(index, began, timing);
    this.#start(instance, new Blend(clips, this.#time, takeOf, options));
  }

  setBlendWeight(instance, weight) {
    const blend = this.#playing(instance);
    if (!(blend instanceof Blend)) throw new Error(`Bonebake: instance ${instance} plays no blend. Call playBlend first.`);
    blend.setWeight(weight, this.#time);
    this.#animator.adjust(instance, 0, blend.voice);
  }

  /** Plays a clip over what `play` started, on the bone `mask` and all below it. It takes the options of `play` too. */
  playLayer(instance, clip, { layer = 0, mask, weight = 1, additive = false, ...options } = {}) {
    const animator = this.#joints("A layer");
    const take = new Take(indexOf("clip", CLIP_NAMES, clip), this.#time, options);
    const top = mask === undefined ? -1 : indexOf("bone", this.#bake.jointClips.names, mask);
    const voice = { ...take.voice, mask: top, weight: checkedWeight(weight), additive: Boolean(additive) };
    this.#layersOf(instance, layer)[layer] = take;
    animator.start(instance, 1 + layer, voice);
  }

  setLayerWeight(instance, weight, { layer = 0 } = {}) {
    const animator = this.#joints("A layer");
    if (!this.#layersOf(instance, layer)[layer]) {
      throw new Error(`Bonebake: instance ${instance} plays nothing on layer ${layer}. Call playLayer first.`);
    }
    animator.adjust(instance, 1 + layer, { weight: checkedWeight(weight) });
  }

  stopLayer(instance, { layer = 0, fade = 0 } = {}) {
    const animator = this.#joints("A layer");
    const silence = { ...new Take(0, this.#time, { fade }).voice, weight: 0 };
    this.#layersOf(instance, layer)[layer] = null;
    animator.start(instance, 1 + layer, silence);
  }

  /** A bone's frame in the crowd's own space, like `getMatrixAt`: the matrix for a child of the crowd. */
  socketMatrix(instance, bone, time = this.#time, target = new THREE.Matrix4()) {
    const { sockets } = this.#bake;
    if (!sockets && !this.#animator) throw new Error("Bonebake: the sockets are not loaded. Use load({ sockets: true }).");
    const socket = indexOf("socket", manifest.sockets.names, bone);
    const now = this.#playing(instance);
    if (this.#animator) {
      this.#animator.socketMatrix(instance, socket, time, this.stepped, target);
    } else {
      const weight = now.weight(time);
      const before = weight < 1 ? this.#before[instance].cursor(time, this.stepped) : null;
      sockets.matrix(socket, before, now.cursor(time, this.stepped), weight, target);
    }
    this.getMatrixAt(instance, placement);
    return target.premultiply(placement);
  }

  /** The extracted travel between two times, along the instance's own axes. */
  rootMotion(instance, from, to, target = new THREE.Vector3()) {
    return travelBetween(this.#before[instance], this.#playing(instance), from, to, target.set(0, 0, 0));
  }

  /**
   * The events from `from` up to, but not at, `to`, in order. A clip that is fading out has none.
   * @returns {{name: string, clip: string, time: number}[]}
   */
  events(instance, from, to) {
    if (![from, to].every(Number.isFinite)) throw new RangeError("Bonebake: events need two times in seconds.");
    const now = this.#playing(instance);
    const before = this.#before[instance];
    return [
      ...before.events(Math.max(from, before.began), Math.min(to, now.began)),
      ...[now, ...(this.#layers.get(instance) ?? [])].flatMap((take) => [...(take?.events(Math.max(from, take.began), to) ?? [])]),
    ].sort((a, b) => a.time - b.time);
  }

  /** Makes a material of your own follow this crowd's poses, and returns it. */
  animate(material) {
    return animateMaterial(material, this.#uniforms);
  }

  /** Also has the matrices uploaded and the bounds renewed. */
  setMatrixAt(instance, matrix) {
    this.instanceMatrix.needsUpdate = true;
    this.boundingBox = this.boundingSphere = null;
    return super.setMatrixAt(instance, matrix);
  }

  updateMatrixWorld(force) {
    // three.js keeps an InstancedMesh's bounds for good, and would cull a crowd that has moved or grown.
    if (this.#bounded.version !== this.instanceMatrix.version || this.#bounded.count !== this.count) {
      this.#bounded = { version: this.instanceMatrix.version, count: this.count };
      this.boundingBox = this.boundingSphere = null;
    }
    super.updateMatrixWorld(force);
  }

  onBeforeRender(renderer, scene, camera) {
    this.#prepare(renderer, camera);
  }

  onBeforeShadow(renderer, object, camera) {
    this.#prepare(renderer, camera);
  }

  // With one depth material, the first group's alpha map would cut out every group's shadow. So each has its own.
  onAfterShadow(renderer, object, camera, shadowCamera, geometry, depthMaterial, group) {
    if (!group) return;
    const next = this.material.findIndex((material, slot) => slot > group.materialIndex && material?.visible);
    this.#castShadowOf(next < 0 ? this.material.findIndex((material) => material?.visible) : next);
  }

  /** Frees what is this crowd's own. The bake and its other crowds live on. */
  dispose() {
    super.dispose();
    this.geometry.dispose();
    this.#posePass?.dispose();
    for (const material of [...this.#ownMaterials, ...[...this.#shadowMaterials.values()].flat()]) material.dispose();
  }

  #prepare(renderer, camera) {
    this.#uniforms.bonebakeEye.value.setFromMatrixPosition(camera.matrixWorld);
    this.#posePass?.run(renderer, this.#time, this.stepped, this.count);
  }

  #start(instance, take) {
    const playing = this.#playing(instance);
    // Travel and the single pass mix two clips, so of an unfinished fade the stronger one stays.
    if (playing.weight(this.#time) >= 0.5) this.#before[instance] = playing;
    this.#now[instance] = take;
    if (this.#animator) this.#animator.start(instance, 0, take.voice);
    else this.#upload(instance);
  }

  #joints(what) {
    if (this.#animator) return this.#animator;
    throw new Error(`Bonebake: ${what} needs joint-space clips. Bake bones with export_joint_clips on, and load without singlePass.`);
  }

  #layersOf(instance, layer) {
    this.#playing(instance);
    indexOf("layer", [...Array(LAYERS).keys()], layer);
    if (!this.#layers.has(instance)) this.#layers.set(instance, []);
    return this.#layers.get(instance);
  }

  #castShadowOf(slot) {
    if (!this.#shadowMaterials.has(slot)) {
      const pair = [new THREE.MeshDepthMaterial(), new THREE.MeshDistanceMaterial()];
      this.#shadowMaterials.set(slot, pair.map(this.animate, this));
    }
    [this.customDepthMaterial, this.customDistanceMaterial] = this.#shadowMaterials.get(slot);
  }

  #playing(instance) {
    const take = this.#now[instance];
    if (!take) throw new RangeError(`Bonebake: a crowd of ${this.#now.length} has no instance ${instance}.`);
    return take;
  }

  #upload(instance) {
    const [now, before] = [this.#now[instance], this.#before[instance]];
    this.#takes.array.set([now.index, now.start, now.speed, now.fadeStart], instance * 8);
    this.#takes.array.set([before.index, before.start, before.speed, now.fade], instance * 8 + 4);
    this.#takes.needsUpdate = true;
  }
}
