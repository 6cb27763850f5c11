precision highp float;
precision highp int;
precision highp sampler2D;
precision highp usampler2D;

uniform usampler2D clipData;
uniform ivec2 jointGrid;  // a character's texels, and the power of two of the characters in a row
out uvec4 result;

uvec4 words(int texel) { return texelFetch(clipData, ivec2(texel & 4095, texel >> 12), 0); }

uvec2 numbers(int texel) {
  uvec4 halves = words(texel);
  return halves.xz | (halves.yw << 16);
}

vec4 floats(int texel) { return uintBitsToFloat(uvec4(numbers(texel), numbers(texel + 1))); }

ivec2 startIn(ivec2 grid, int character) {
  return ivec2((character & ((1 << grid.y) - 1)) * grid.x, character >> grid.y);
}

// This fragment's character, and which of its texels it is.
ivec2 placeIn(ivec2 grid) {
  int across = int(gl_FragCoord.x / float(grid.x));
  return ivec2((int(gl_FragCoord.y) << grid.y) + across, int(gl_FragCoord.x) - across * grid.x);
}
