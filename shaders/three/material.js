// ---- Materials

// The pose goes in where three.js would skin, so all that follows (lights, shadows, fog, clipping) sees it.
const VERTEX_EDITS = [
  ["void main() {", (chunk, code) => `${code}\nvoid main() {\nBonebakeVertex bonebake = bonebake_three_vertex();`],
  [
    "#include <beginnormal_vertex>",
    (chunk) => `${chunk}
      objectNormal = bonebake.normal;
      #ifdef USE_TANGENT
        objectTangent = bonebake.tangent.xyz;
      #endif`,
  ],
  ["#include <begin_vertex>", (chunk) => `${chunk}\ntransformed = bonebake.position;`],
];

const animated = new WeakMap();

function animateMaterial(material, uniforms) {
  if (animated.get(material) === uniforms) return material;
  if (animated.has(material)) throw new Error("Bonebake: another crowd animates this material. Give each a clone.");
  animated.set(material, uniforms);
  const compile = material.onBeforeCompile;
  const code = uniforms.bonebakePalette ? POSE_CODE.skinning : VERTEX_CODE;
  const key = `${material.customProgramCacheKey()} Bonebake @@SHADER_KEY@@ ${code.length}`;
  material.onBeforeCompile = (shader, renderer) => {
    compile.call(material, shader, renderer);
    Object.assign(shader.uniforms, uniforms);
    for (const [found, edit] of VERTEX_EDITS) {
      shader.vertexShader = shader.vertexShader.replace(found, (chunk) => edit(chunk, code));
    }
  };
  // three.js's own key is the source of onBeforeCompile alone, which is the same for every bake.
  material.customProgramCacheKey = () => key + material.onBeforeCompile;
  material.needsUpdate = true;
  return material;
}
