// One row of one bone's matrix, which carries the mesh to the pose.
uniform usampler2D joints;
uniform ivec2 paletteGrid;

vec4 trackAt(ivec2 start, int track) { return uintBitsToFloat(texelFetch(joints, start + ivec2(track, 0), 0)); }

mat3 turning(vec4 q) {
  vec3 twice = 2.0 * q.xyz, squares = twice * q.xyz, pairs = twice * q.yzx, byW = twice * q.w;
  return mat3(1.0 - squares.y - squares.z, pairs.x + byW.z, pairs.z - byW.y,
              pairs.x - byW.z, 1.0 - squares.x - squares.z, pairs.y + byW.x,
              pairs.z + byW.y, pairs.y - byW.x, 1.0 - squares.x - squares.y);
}

void main() {
  ivec2 place = placeIn(paletteGrid);
  int column = place.y / 3;
  int first = FIRST_OUTPUT + 7 * column;
  ivec2 start = startIn(jointGrid, place.x);
  mat3 axes = mat3(1.0);
  vec3 origin = vec3(0.0);
  int joint = int(words(first).x);
  // Parents come first, so the count only guards against a texel that belongs to no character.
  for (int below = JOINTS; joint >= 0 && joint < below;) {
    ivec2 own = start + ivec2(joint * TRACKS, 0);
    mat3 turn = turning(trackAt(own, 0));
    vec4 translation = trackAt(own, 1), scale = trackAt(own, 2);
    mat3 local = mat3(turn[0] * scale.x, turn[1] * scale.y, turn[2] * scale.z);
#if TRACKS > 3
    vec4 shear = trackAt(own, 3);
    local[0] += turn[1] * shear.x + turn[2] * shear.y;
    local[2] += turn[1] * shear.z;
#endif
    axes = local * axes;
    origin = local * origin + translation.xyz;
    below = joint;
    joint = int(translation.w);
  }
  vec3 which = vec3(equal(ivec3(place.y - 3 * column), ivec3(0, 1, 2)));
  vec3 row = which * axes;
  vec4 whole = row.x * floats(first + 1) + row.y * floats(first + 3) + row.z * floats(first + 5);
  result = floatBitsToUint(whole + vec4(0.0, 0.0, 0.0, dot(which, origin)));
}
