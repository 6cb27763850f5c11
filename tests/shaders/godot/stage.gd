extends SubViewport
## Draws a crowd or a skeleton under one camera and one sun.

var camera := Camera3D.new()
var _ground := MeshInstance3D.new()


func _init() -> void:
	size = Vector2i(200, 200)
	own_world_3d = true
	transparent_bg = true
	render_target_update_mode = UPDATE_ALWAYS
	var sun := DirectionalLight3D.new()
	sun.rotation = Vector3(-0.8, 1.1, 0.0)
	sun.shadow_enabled = true
	sun.directional_shadow_mode = DirectionalLight3D.SHADOW_ORTHOGONAL
	sun.directional_shadow_max_distance = 16.0
	_ground.mesh = PlaneMesh.new()
	_ground.mesh.size = Vector2(100, 100)
	for node: Node in [camera, sun, _ground]:
		add_child(node)


func picture(path: String) -> void:
	await RenderingServer.frame_post_draw
	get_texture().get_image().save_png(path)


## The body alone, then its shadow alone.
func photograph(subject: Node, name: String, middle: Vector3, reach: float) -> void:
	_ground.hide()
	camera.fov = 40.0
	camera.look_at_from_position(middle + Vector3(0.6, 0.5, 1.5) * reach, middle)
	await picture("shots/%s body.png" % name)
	var meshes := subject.find_children("*", "GeometryInstance3D", true, false)
	if subject is GeometryInstance3D:
		meshes.append(subject)
	for mesh in meshes:
		mesh.cast_shadow = GeometryInstance3D.SHADOW_CASTING_SETTING_SHADOWS_ONLY
	_ground.show()
	var foot := Vector3(middle.x - 0.4 * reach, 0.0, middle.z - 0.2 * reach)
	camera.look_at_from_position(foot + Vector3(0.0, 1.8, 0.4) * reach, foot)
	await picture("shots/%s shadow.png" % name)
	_ground.hide()
	for mesh in meshes:
		mesh.cast_shadow = GeometryInstance3D.SHADOW_CASTING_SETTING_ON
