extends "draining_tree.gd"
## Times whole frames of one crowd in several ways, on a view so small that vertices are the cost.
## The arguments after "--" are the bake's path without an extension, and how many vertices to draw.

const Still := preload("still.gd")
const _ROUNDS := 20
const _WAYS := ["still", "playing", "fading", "single pass"]


func _initialize() -> void:
	root.disable_3d = true
	await process_frame
	var views := {}
	var best := {}
	for way: String in _WAYS:
		views[way] = _view(way)
		best[way] = INF
	for turn in _ROUNDS + 3:
		for way: String in _WAYS:
			var milliseconds := await _frame(views, way)
			# The first turns compile the shaders.
			best[way] = minf(best[way], milliseconds) if turn >= 3 else INF
	best.characters = views.still.get_node("Crowd").multimesh.instance_count
	print("times ", JSON.stringify(best))
	quit()


# The ways take turns, so that all meet the same load.
func _frame(views: Dictionary, way: String) -> float:
	var crowd: MultiMeshInstance3D = views[way].get_node("Crowd")
	var start := Time.get_ticks_usec()
	if way != "still":
		crowd.advance(1.0 / 60.0)
	views[way].render_target_update_mode = SubViewport.UPDATE_ONCE
	await RenderingServer.frame_post_draw
	views[way].get_texture().get_image()
	return (Time.get_ticks_usec() - start) / 1000.0


func _view(way: String) -> SubViewport:
	var view := SubViewport.new()
	view.size = Vector2i(32, 32)
	view.own_world_3d = true
	view.render_target_update_mode = SubViewport.UPDATE_DISABLED
	var crowd := _crowd(way)
	var count := crowd.multimesh.instance_count
	var side := ceili(sqrt(count))
	var size := crowd.multimesh.mesh.get_aabb().get_longest_axis_size()
	for instance in count:
		var cell := Vector3(instance % side, floorf(float(instance) / side), 0.0)
		crowd.multimesh.set_instance_transform(instance, Transform3D(Basis(), cell * size))
	var camera := Camera3D.new()
	camera.position = Vector3(0.5, 0.5, 1.5) * side * size
	camera.far = 10.0 * side * size
	crowd.name = "Crowd"
	for node: Node in [crowd, camera, DirectionalLight3D.new()]:
		view.add_child(node)
	root.add_child(view)
	return view


func _crowd(way: String) -> MultiMeshInstance3D:
	var arguments := OS.get_cmdline_user_args()
	var crowd: MultiMeshInstance3D = load(arguments[0] + "_Crowd.gd").new()
	var vertices := 0
	for surface in crowd.multimesh.mesh.get_surface_count():
		vertices += crowd.multimesh.mesh.surface_get_array_len(surface)
	crowd.count = ceili(float(arguments[1]) / vertices)
	crowd.time_scale = 0.0
	crowd.level_of_detail = 0
	crowd.single_pass = way == "single pass"
	var clips: PackedStringArray = crowd.clip_names()
	for instance: int in crowd.count:
		crowd.play(instance, clips[0], {"offset": instance * 0.013, "loop": true})
		if way == "fading":
			crowd.play(instance, clips[-1], {"offset": instance * 0.017, "loop": true, "fade": 10.0})
	crowd.time = 5.0
	if way != "still":
		return crowd
	var still := Still.of(arguments[0], crowd.count)
	crowd.free()
	return still
