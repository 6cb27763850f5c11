extends "draining_tree.gd"
## Plays the steps of support/parade.py, and pictures a field with levels and culling and without.
## It leaves what it found in the folder that follows "--".

var _folder := OS.get_cmdline_user_args()[0]
var _crowd: MultiMeshInstance3D
var _numbers := {}


func _initialize() -> void:
	root.disable_3d = true
	await process_frame
	var steps: Array = JSON.parse_string(FileAccess.get_file_as_string("res://steps.json"))
	var found := {"held": []}
	for way: String in ["single pass", "pose pass", "again"]:
		found[way] = await _parade(steps, way == "single pass")
		for frame in 4:
			await RenderingServer.frame_post_draw
		var memory := RenderingServer.get_rendering_info(RenderingServer.RENDERING_INFO_VIDEO_MEM_USED)
		found.held.append([memory, Performance.get_monitor(Performance.OBJECT_COUNT)])
	if RenderingServer.get_current_rendering_method() == "gl_compatibility":
		found.triangles = [await _field("reduced"), await _field("full")]
		found.repainted = await _repaint()
	var path := _folder.path_join("found.json")
	FileAccess.open(path, FileAccess.WRITE).store_string(JSON.stringify(found))
	quit()


func _view(size: Vector2i, bake: String) -> SubViewport:
	var view := SubViewport.new()
	view.size = size
	view.own_world_3d = true
	view.transparent_bg = true
	view.render_target_update_mode = SubViewport.UPDATE_ALWAYS
	_crowd = load(bake + "_Crowd.gd").new()
	_crowd.time_scale = 0.0
	view.add_child(_crowd)
	view.add_child(Camera3D.new())
	root.add_child(view)
	return view


func _parade(steps: Array, single_pass: bool) -> Array:
	var view := _view(Vector2i(64, 24), "res://boxes/Rig")
	view.get_camera_3d().set_orthogonal(24.0, 1.0, 20.0)
	view.add_child(DirectionalLight3D.new())
	var flag := MeshInstance3D.new()
	flag.mesh = BoxMesh.new()
	flag.transform = Transform3D(Basis.from_scale(Vector3.ONE * 0.8), Vector3.UP)
	_crowd.add_attachment("Flag", "Hand", flag, false)
	flag.free()
	_crowd.single_pass = single_pass
	_numbers.clear()
	var answers := []
	for step: Array in steps:
		if step[0] == "look":
			answers.append(await _look(view, step[2], step[3]))
		else:
			_call(step[0], step[1], step.slice(2))
	view.free()
	return answers


func _call(name: String, key: int, values: Array) -> void:
	var number: int = _numbers.get(key, -1)
	var place := Transform3D()
	if name in ["spawn", "place"]:
		place.origin = Vector3(values[0][0], values[0][1], 0.0)
	match [name, name != "part" and values.size() == 2 and values[1]]:
		["spawn", _]:
			_numbers[key] = _crowd.spawn(place)
		["despawn", _]:
			_crowd.despawn(number)
			_numbers.erase(key)
		["place", true]:
			var rows := [1, 0, 0, place.origin.x, 0, 1, 0, place.origin.y, 0, 0, 1, 0]
			_crowd.set_instance_transforms(rows, number)
		["place", false]:
			_crowd.multimesh.set_instance_transform(number, place)
		["play", true]:
			_crowd.play_many([int(values[0] == "Up")], {}, number)
		["play", false]:
			_crowd.play(number, values[0])
		["show", _]:
			_crowd.set_shown(number, values[0])
		["tint", _]:
			var bits: int = values[0]
			_crowd.set_tint(number, Color(bits & 1, (bits >> 1) & 1, bits >> 2))
		["part", _]:
			_crowd.set_part_shown(number, values[0], values[1])


func _look(view: SubViewport, left: float, rays: Array) -> Dictionary:
	view.get_camera_3d().position = Vector3(left + 32.0, 12.0, 9.0)
	_crowd.advance(0.1)
	await process_frame
	await RenderingServer.frame_post_draw
	var image := view.get_texture().get_image()
	var answer := {"colors": [], "hits": [], "clips": {}}
	for y in 24:
		for x in 64:
			var color := image.get_pixel(x, 23 - y)
			answer.colors.append(int(color.r > 0.5) + 2 * int(color.g > 0.5) + 4 * int(color.b > 0.5))
	for ray: Array in rays:
		var hit: Dictionary = _crowd.pick(Vector3(ray[0] + 0.5, ray[1] + 0.5, 9.0), Vector3.FORWARD)
		answer.hits.append([_numbers.find_key(hit.instance), hit.part] if hit else null)
	for key: int in _numbers:
		answer.clips[key] = _crowd.state(_numbers[key]).clip
	return answer


# The colour of a plain character, as a game gives its materials one thing after another.
func _repaint() -> Dictionary:
	var view := _view(Vector2i(32, 32), "res://boxes/Rig")
	view.get_camera_3d().position = Vector3(0.5, 0.5, 3.0)
	view.add_child(DirectionalLight3D.new())
	_crowd.spawn(Transform3D())
	var stripes := Image.create(4, 1, false, Image.FORMAT_RGB8)
	stripes.fill_rect(Rect2i(0, 0, 2, 1), Color.RED)
	stripes.fill_rect(Rect2i(2, 0, 2, 1), Color.GREEN)
	var striped := ImageTexture.create_from_image(stripes)
	var on_red := Vector3.RIGHT / 4
	var steps := {
		"plain": {},
		"textured": {"albedo_texture": striped, "uv1_scale": Vector3(), "uv1_offset": on_red},
		"shifted": {"uv1_offset": 3 * on_red},
		"metal": {"metallic": 1.0, "roughness": 1.0},
		"no metal by its map": {"metallic_texture": striped, "metallic_texture_channel": 0},
		"smooth by its map": {"roughness_texture": striped, "roughness_texture_channel": 0},
	}
	var colors := {}
	for step: String in steps:
		for material: ShaderMaterial in _crowd.materials:
			for uniform: String in steps[step]:
				material.set_shader_parameter(uniform, steps[step][uniform])
		await process_frame
		await RenderingServer.frame_post_draw
		var color := view.get_texture().get_image().get_pixel(16, 16)
		colors[step] = [color.r, color.g, color.b]
	view.free()
	return colors


# Under a low sun from behind, so that some who are out of view cast shadows into it.
func _field(name: String) -> int:
	var view := _view(Vector2i(480, 270), "res://knight/Knight")
	_crowd.culling = name == "reduced"
	_crowd.level_of_detail = -1 if name == "reduced" else 0
	for at in 144:
		var origin := Vector3(at % 12 - 5.5, 0.0, 2.4 - floorf(at / 12.0)) * 2.0
		var instance: int = _crowd.spawn(Transform3D(Basis(Vector3.UP, at), origin))
		_crowd.play(instance, _crowd.clip_names()[at % 3], {"offset": at / 7.0})
	var sun := DirectionalLight3D.new()
	sun.basis = Basis.looking_at(Vector3(-4, -5, -10))
	sun.shadow_enabled = true
	sun.directional_shadow_mode = DirectionalLight3D.SHADOW_ORTHOGONAL
	sun.directional_shadow_max_distance = 12.0
	view.add_child(sun)
	view.get_camera_3d().fov = 45.0
	view.get_camera_3d().look_at_from_position(Vector3(0, 2, 2), Vector3(0, 0, -4))
	await process_frame
	await RenderingServer.frame_post_draw
	view.get_texture().get_image().save_png(_folder.path_join(name + " figures.png"))
	var triangles := view.get_render_info(
		view.RENDER_INFO_TYPE_VISIBLE, view.RENDER_INFO_PRIMITIVES_IN_FRAME
	)
	var ground := MeshInstance3D.new()
	ground.mesh = PlaneMesh.new()
	ground.scale *= 100.0
	view.add_child(ground)
	_crowd.cast_shadow = GeometryInstance3D.SHADOW_CASTING_SETTING_SHADOWS_ONLY
	await process_frame
	await RenderingServer.frame_post_draw
	view.get_texture().get_image().save_png(_folder.path_join(name + " shadows.png"))
	view.free()
	return triangles
