@tool
extends RefCounted
## A bake's levels of detail, whole or cut down to some of their parts.
## Made by Bonebake. SPDX-License-Identifier: MIT

const Bake := preload("bake.gd")

## Those of the full mesh's surfaces, and then any that only a further level has.
var materials: Array[Material] = []
## The numbers of the materials that have vertex colours other than white, in any level.
var painted: Dictionary[int, bool] = {}
var _bake: Bake
var _levels: Array[ArrayMesh] = []
var _slots: Array[PackedInt32Array] = []  # by level and surface, in the materials
var _indices: Dictionary[Vector2i, Dictionary] = {}  # by level and surface, and then by part


func _init(bake: Bake) -> void:
	_bake = bake
	var names := PackedStringArray()
	for level: int in bake.manifest.meshes.size():
		_levels.append(bake.load_mesh(level))
		_slots.append(PackedInt32Array())
		for surface in _levels[level].get_surface_count():
			var material := _levels[level].surface_get_material(surface)
			var name := material.resource_name if material else ""
			_slots[level].append(names.find(name) if level and name in names else names.size())
			if _slots[level][-1] == names.size():
				names.append(name)
				materials.append(material)
			if _is_painted(_levels[level], surface):
				painted[_slots[level][-1]] = true


## A copy that wears these in place of [member materials].
func whole(level: int, worn: Array[ShaderMaterial]) -> ArrayMesh:
	var mesh: ArrayMesh = _levels[level].duplicate()
	for surface in mesh.get_surface_count():
		mesh.surface_set_material(surface, worn[_slots[level][surface]])
	return mesh


## The same with only the parts for whose numbers [param is_kept] holds.
func cut(level: int, worn: Array[ShaderMaterial], is_kept: Callable) -> ArrayMesh:
	var mesh := ArrayMesh.new()
	for surface in _levels[level].get_surface_count():
		var arrays := _levels[level].surface_get_arrays(surface)
		var key := Vector2i(level, surface)
		if key not in _indices:
			_indices[key] = _indices_by_part(arrays)
		arrays[Mesh.ARRAY_INDEX] = PackedInt32Array()
		for part: int in _indices[key].keys().filter(is_kept):
			arrays[Mesh.ARRAY_INDEX] += _indices[key][part]
		if arrays[Mesh.ARRAY_INDEX]:
			var format := _levels[level].surface_get_format(surface)
			mesh.add_surface_from_arrays(Mesh.PRIMITIVE_TRIANGLES, arrays, [], {}, format)
			mesh.surface_set_material(mesh.get_surface_count() - 1, worn[_slots[level][surface]])
	return mesh


func _is_painted(mesh: ArrayMesh, surface: int) -> bool:
	if not mesh.surface_get_format(surface) & Mesh.ARRAY_FORMAT_COLOR:
		return false
	var colors: PackedColorArray = mesh.surface_get_arrays(surface)[Mesh.ARRAY_COLOR]
	return colors.count(Color.WHITE) < colors.size()


# Godot reorders triangles as it imports them, so a UV set tells each vertex's part.
func _indices_by_part(arrays: Array) -> Dictionary:
	var uv_set := int(_bake.manifest.part_uv_set)
	var indices: PackedInt32Array = arrays[Mesh.ARRAY_INDEX]
	if uv_set < 0:
		return {0: indices}
	var values: PackedFloat32Array
	if uv_set == 1:
		values = arrays[Mesh.ARRAY_TEX_UV2].to_byte_array().to_float32_array()
	else:
		values = arrays[Mesh.ARRAY_CUSTOM0 + (uv_set >> 1) - 1]
	var stride := roundi(float(values.size()) / arrays[Mesh.ARRAY_VERTEX].size())
	var offset := 2 * (uv_set & 1) if uv_set > 1 else 0
	var by_part := {}
	for at in range(0, indices.size(), 3):
		var part := roundi(values[stride * indices[at] + offset])
		by_part.get_or_add(part, PackedInt32Array()).append_array(indices.slice(at, at + 3))
	return by_part
