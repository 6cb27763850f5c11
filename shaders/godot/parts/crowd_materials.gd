@tool
extends RefCounted
## A crowd's materials, and the meshes that wear them.
## Made by Bonebake. SPDX-License-Identifier: MIT

const Assets := preload("assets.gd")
const Characters := preload("characters.gd")
const CrowdPass := preload("crowd_pass.gd")
const _UNUSED_TEXTURES := {
	&"albedo_texture": "#define MATERIAL_NO_ALBEDO_TEXTURE\n",
	&"metallic_texture": "#define MATERIAL_NO_METALLIC_TEXTURE\n",
	&"roughness_texture": "#define MATERIAL_NO_ROUGHNESS_TEXTURE\n",
}

## Those of the bake's meshes.
var own: Array[ShaderMaterial] = []
var _assets: Assets
var _sources: Dictionary[ShaderMaterial, Material] = {}  # of the attachments' too
var _attachments: Dictionary[int, Mesh] = {}  # by part
var _dressed_for: Dictionary[ShaderMaterial, Array] = {}


func _init(assets: Assets) -> void:
	_assets = assets
	for source in assets.meshes().materials:
		own.append(_converted(source))


func add_attachment(part: int, source: MeshInstance3D, column: int) -> void:
	var mesh := ArrayMesh.new()
	for surface in source.mesh.get_surface_count():
		var all := source.mesh.surface_get_arrays(surface).slice(0, Mesh.ARRAY_CUSTOM0)
		all.resize(Mesh.ARRAY_MAX)
		all[Mesh.ARRAY_INDEX] = source.mesh.surface_get_arrays(surface)[Mesh.ARRAY_INDEX]
		mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, all)
		var material := _converted(source.get_active_material(surface))
		var in_socket := _assets.bake.bone_axes() * source.transform
		material.set_shader_parameter("bonebake_socket_column", column)
		material.set_shader_parameter("bonebake_in_socket", Projection(in_socket))
		mesh.surface_set_material(surface, material)
	_attachments[part] = mesh


## Of one switched part, or with -1 of all the others that show.
func mesh_for(part: int, level: int, characters: Characters) -> Mesh:
	if part in _attachments:
		return _attachments[part]
	var defaults := characters.part_defaults
	if part < 0 and characters.switched.is_empty() and false not in defaults:
		return _assets.meshes().whole(level, own)
	var is_kept := func(each: int) -> bool:
		if part >= 0:
			return each == part
		return each not in characters.switched and (each >= defaults.size() or defaults[each])
	return _assets.meshes().cut(level, own, is_kept)


## The materials stay, with whatever the game has set on them.
func use_shader(shader: Shader, defines: String, posing: CrowdPass, stamp: Texture2D) -> void:
	for material in _sources:
		var all := defines + _defines_of(material)
		if _dressed_for.get(material, []) == [shader, all]:
			continue
		_dressed_for[material] = [shader, all]
		material.shader = _assets.converter.shader_for(_sources[material], shader, all)
		material.set_shader_parameter("bonebake_frame_stamp", stamp)
		for texture: Dictionary in _assets.bake.manifest.textures.filter(posing.reads):
			material.set_shader_parameter(texture.uniform, load(_assets.bake.locate(texture.path)))


func set_uniforms(uniforms: Dictionary) -> void:
	for material in _sources:
		for uniform: String in uniforms:
			material.set_shader_parameter(uniform, uniforms[uniform])


# From the uniforms as they are now, since a game may give a plain material a texture at any time.
func _defines_of(material: ShaderMaterial) -> String:
	var text := "" if material in own else "#define BONEBAKE_ATTACHED\n"
	if material in own and own.find(material) not in _assets.meshes().painted:
		text += "#define MATERIAL_NO_VERTEX_COLORS\n"
	for uniform: StringName in _UNUSED_TEXTURES:
		if not material.get_shader_parameter(uniform):
			text += _UNUSED_TEXTURES[uniform]
	var uv_scale: Variant = material.get_shader_parameter(&"uv1_scale")
	if is_same(uv_scale, Vector3.ONE) and not material.get_shader_parameter(&"uv1_offset"):
		text += "#define MATERIAL_NO_UV_TRANSFORM\n"
	return text


func _converted(imported: Material) -> ShaderMaterial:
	var source := imported if imported is BaseMaterial3D else StandardMaterial3D.new()
	var material := _assets.converter.convert(source)
	_sources[material] = source
	return material
