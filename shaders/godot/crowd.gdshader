// A standard material on a baked character. Made by Bonebake. SPDX-License-Identifier: MIT
// The crowd copies each of the mesh's materials into the uniforms, and defines the MATERIAL_ switches that it needs.
shader_type spatial;
render_mode diffuse_burley, specular_schlick_ggx;

#ifdef MATERIAL_DOUBLE_SIDED
render_mode cull_disabled;
#endif
#ifdef MATERIAL_UNSHADED
render_mode unshaded;
#endif
#ifdef MATERIAL_DEPTH_PREPASS
render_mode depth_prepass_alpha;
#endif
#ifndef MATERIAL_SAMPLING
#define MATERIAL_SAMPLING filter_linear_mipmap, repeat_enable
#endif
// An interpolator costs at every vertex of every pass, so what would change nothing is left out.
#if defined(MATERIAL_NO_VERTEX_COLORS) && defined(BONEBAKE_BATCHED) && !defined(BONEBAKE_LOOKS)
#define MATERIAL_COLOR_IS_WHITE
#endif

#include "@@PARTS@@/pose.gdshaderinc"

uniform vec4 albedo_color : source_color = vec4(1.0);
uniform sampler2D albedo_texture : source_color, MATERIAL_SAMPLING;
uniform float alpha_scissor_threshold = 0.5;
uniform float metallic = 0.0;
uniform sampler2D metallic_texture : hint_default_white, MATERIAL_SAMPLING;
uniform int metallic_texture_channel = 0;
uniform float metallic_specular = 0.5;
uniform float roughness = 1.0;
uniform sampler2D roughness_texture : hint_default_white, MATERIAL_SAMPLING;
uniform int roughness_texture_channel = 0;
uniform sampler2D normal_texture : hint_normal, MATERIAL_SAMPLING;
uniform float normal_scale = 1.0;
uniform vec4 emission : source_color = vec4(0.0, 0.0, 0.0, 1.0);
uniform sampler2D emission_texture : source_color, hint_default_black, MATERIAL_SAMPLING;
uniform float emission_energy_multiplier = 1.0;
uniform int emission_operator = 0;
uniform sampler2D ao_texture : hint_default_white, MATERIAL_SAMPLING;
uniform int ao_texture_channel = 0;
uniform vec3 uv1_scale = vec3(1.0);
uniform vec3 uv1_offset = vec3(0.0);

void vertex() {
  BonebakeVertex rest = BonebakeVertex(VERTEX, NORMAL, vec4(1.0, 0.0, 0.0, 1.0), UV2, vec2(0.0), vec2(0.0), vec4(1.0), 0.0);
#ifndef MATERIAL_COLOR_IS_WHITE
  rest.color = COLOR;
#endif
#ifdef BONEBAKE_DATA_IN_CUSTOM0
  rest.uv2 = CUSTOM0.xy;
  rest.uv3 = CUSTOM0.zw;
#endif
#ifdef MATERIAL_NORMAL_MAP
  rest.tangent = vec4(TANGENT, dot(cross(NORMAL, TANGENT), BINORMAL) < 0.0 ? -1.0 : 1.0);
#endif
  BonebakeCharacter character = bonebake_character(INSTANCE_ID, INSTANCE_CUSTOM);
  if (IN_SHADOW_PASS) {
    character = bonebake_in_shadow(character, PROJECTION_MATRIX, VIEW_MATRIX * MODEL_MATRIX);
  }
  // The main camera's place also in a shadow pass, so that the shadow has the body's pose.
  float away = distance((MODEL_MATRIX * bonebake_placement(character)[3]).xyz, MAIN_CAM_INV_VIEW_MATRIX[3].xyz);
  BonebakeVertex moved = bonebake_pose_character(rest, character, TIME, away);
  VERTEX = moved.position;
  NORMAL = moved.normal;
#ifdef MATERIAL_NORMAL_MAP
  TANGENT = moved.tangent.xyz;
  BINORMAL = cross(NORMAL, TANGENT) * moved.tangent.w;
#endif
#if !defined(BONEBAKE_ATTACHED) && !defined(MATERIAL_COLOR_IS_WHITE)
#ifdef BONEBAKE_COLORS_ARE_DATA
  COLOR = vec4(1.0);
#endif
  COLOR *= bonebake_tint(character);
#endif
#ifndef MATERIAL_NO_UV_TRANSFORM
  UV = UV * uv1_scale.xy + uv1_offset.xy;
#endif
}

// BaseMaterial3D.TextureChannel: red, green, blue, alpha, grey.
float channel(vec4 texel, int which) {
  return which < 4 ? texel[which] : (texel.r + texel.g + texel.b) / 3.0;
}

void fragment() {
  vec4 albedo = albedo_color;
#ifndef MATERIAL_NO_ALBEDO_TEXTURE
  albedo *= texture(albedo_texture, UV);
#endif
#ifndef MATERIAL_COLOR_IS_WHITE
  albedo *= COLOR;
#endif
  ALBEDO = albedo.rgb;
  METALLIC = metallic;
#ifndef MATERIAL_NO_METALLIC_TEXTURE
  METALLIC *= channel(texture(metallic_texture, UV), metallic_texture_channel);
#endif
  ROUGHNESS = roughness;
#ifndef MATERIAL_NO_ROUGHNESS_TEXTURE
  ROUGHNESS *= channel(texture(roughness_texture, UV), roughness_texture_channel);
#endif
  SPECULAR = metallic_specular;
#ifdef MATERIAL_NORMAL_MAP
  NORMAL_MAP = texture(normal_texture, UV).rgb;
  NORMAL_MAP_DEPTH = normal_scale;
#endif
#ifdef MATERIAL_EMISSION
  vec3 glow = texture(emission_texture, UV).rgb;
  EMISSION = (emission_operator == 0 ? emission.rgb + glow : emission.rgb * glow) * emission_energy_multiplier;
#endif
#ifdef MATERIAL_OCCLUSION
  AO = channel(texture(ao_texture, UV), ao_texture_channel);
#endif
#ifdef MATERIAL_ALPHA
  ALPHA = albedo.a;
#endif
#ifdef MATERIAL_ALPHA_SCISSOR
  ALPHA_SCISSOR_THRESHOLD = alpha_scissor_threshold;
#endif
}
