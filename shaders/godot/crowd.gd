@tool
extends MultiMeshInstance3D
## A crowd of one baked character, in one draw call for each material. Place the characters through
## [member MultiMeshInstance3D.multimesh]. Made by Bonebake. SPDX-License-Identifier: MIT

## A character's clip has passed an event. The crowd looks for events only while this is connected.
signal event_reached(instance: int, event: String)

const Bake := preload(@@BAKE@@)
const Character := preload(@@CHARACTER@@)
const EditorWatch := preload(@@EDITOR_WATCH@@)
const FrameStamp := preload(@@FRAME_STAMP@@)
const Materials := preload(@@MATERIALS@@)
const Playback := preload(@@PLAYBACK@@)
const Sockets := preload(@@SOCKETS@@)
const _SHADER := preload(@@SHADER@@)
const _IN_ROW := 256  # characters in a row of the instance texture

static var _bake := Bake.new()
static var _sockets := Sockets.new(_bake)
static var _converter := Materials.new()
static var _watch: EditorWatch

## How many characters there are. New ones stand at the origin and play the first clip.
@export_range(0, 10000, 1, "or_greater") var count := 1:
	set(value):
		count = maxi(value, 0)
		_resize()
## Which of the bake's meshes is drawn; 0 is the finest.
@export var level_of_detail := 0:
	set(value):
		level_of_detail = clampi(value, 0, _bake.manifest.meshes.size() - 1)
		_dress()
## Shows the baked frames, with nothing between them.
@export var stepped := false
## Beyond this distance half as many bones move each vertex, and half again each time that it doubles. 0 keeps all.
@export_range(0.0, 100.0, 0.1, "or_greater", "suffix:m") var detail_distance := 0.0
## The pace of [member time]. 0 stops the crowd.
@export var time_scale := 1.0
## Replace it with a changed copy for a look of your own.
@export var shader: Shader = _SHADER:
	set(value):
		shader = value if value else _SHADER
		_dress()

## The crowd's clock, in seconds. It stops while the node is paused.
var time := 0.0
## One for each surface of the mesh.
var materials: Array[ShaderMaterial] = []

var _characters: Array[Character] = []
var _next_events: PackedFloat64Array  # no character has an event before its entry
var _searched_until := NAN
var _image: Image
var _texture := ImageTexture.new()
var _changed := false
var _drawn_time := 0.0
var _stamp: FrameStamp


func _init() -> void:
	multimesh = MultiMesh.new()
	multimesh.transform_format = MultiMesh.TRANSFORM_3D
	process_priority = -1  # so that other scripts see this frame's time
	if RenderingServer.get_current_rendering_method() == "forward_plus":
		_stamp = FrameStamp.new()
		add_child(_stamp, false, INTERNAL_MODE_FRONT)
	if Engine.is_editor_hint():
		_start_watching()
		_watch.rebaked.connect(_show_new_bake.unbind(1))
	_dress()
	_resize()


func _notification(what: int) -> void:
	# Not in _enter_tree and _process, which a script that extends this one would replace.
	match what:
		NOTIFICATION_ENTER_TREE:
			set_process(true)
			RenderingServer.frame_pre_draw.connect(_upload)
		NOTIFICATION_EXIT_TREE:
			RenderingServer.frame_pre_draw.disconnect(_upload)
		NOTIFICATION_PROCESS:
			advance(get_process_delta_time() * time_scale)


func _validate_property(property: Dictionary) -> void:
	# The script makes it, so a scene must not keep a copy that a new bake would leave behind.
	if property.name == "multimesh":
		property.usage = PROPERTY_USAGE_NONE


static func clip_names() -> PackedStringArray:
	return PackedStringArray(_bake.clips_by_name.keys())


static func clip_duration(clip: String) -> float:
	return _bake.clips_by_name[clip].duration if _has_clip(clip) else 0.0


static func clip_loops(clip: String) -> bool:
	return _has_clip(clip) and _bake.clips_by_name[clip].loop


static func socket_names() -> PackedStringArray:
	return _sockets.names.duplicate()


## Starts a clip now. The options are [code]speed[/code] (1; negative plays backward, 0 holds the pose),
## [code]fade[/code] (0 seconds) and [code]offset[/code] (0 seconds of the clip that count as played).
func play(instance: int, clip: String, options := {}) -> void:
	if not _has_instance(instance) or not _has_clip(clip):
		return
	for key: String in options:
		if key not in ["speed", "fade", "offset"] or not is_finite(options[key]) or options.get("fade", 0.0) < 0.0:
			push_error("Cannot play with %s. Give finite numbers as speed, offset and a fade of 0 or more." % options)
			return
	var next := Playback.new(_bake.clips_by_name[clip], time, options.get("speed", 1.0), options.get("offset", 0.0))
	_characters[instance].play(next, options.get("fade", 0.0))
	_next_events[instance] = -INF
	_write(instance)


## A bone's frame in this node's space, which is the transform for a child of it. The time defaults to now.
func socket_transform(instance: int, bone: String, at := NAN) -> Transform3D:
	if not _has_instance(instance):
		return Transform3D.IDENTITY
	var socket := _sockets.transform(bone, _characters[instance], time if is_nan(at) else at, stepped)
	return multimesh.get_instance_transform(instance) * socket


## How far a character travels between two times, along its own axes. Zero unless the bake extracted root motion.
func root_motion(instance: int, from: float, to: float) -> Vector3:
	return _characters[instance].root_motion(from, to) if _has_instance(instance) else Vector3.ZERO


## The events from one time up to, but not at, another, in order. Each has a name, a time and a clip.
func events_between(instance: int, from: float, to: float) -> Array[Dictionary]:
	if not _has_instance(instance):
		return []
	return _characters[instance].events(from, to)


## Moves the clock and signals the events on the way. The node calls it each frame.
func advance(seconds: float) -> void:
	var from := time
	time += seconds
	if seconds <= 0.0 or not event_reached.has_connections():
		return
	# A handler may start a clip or change the count, so all events are found before any is signalled.
	var reached: Array[Array] = []
	if from != _searched_until:
		_next_events.fill(-INF)
	_searched_until = time
	for instance in count:
		if _next_events[instance] < time:
			for event in _characters[instance].events(from, time):
				reached.append([instance, event.name])
			_next_events[instance] = _characters[instance].quiet_until(time)
	for each in reached:
		if each[0] < count:
			event_reached.emit(each[0], each[1])


static func _has_clip(clip: String) -> bool:
	if clip not in _bake.clips_by_name:
		push_error("The bake has no clip '%s'. It has %s." % [clip, clip_names()])
	return clip in _bake.clips_by_name


func _has_instance(instance: int) -> bool:
	if instance < 0 or instance >= count:
		push_error("There is no character %d in a crowd of %d. Raise count first." % [instance, count])
	return instance >= 0 and instance < count


func _resize() -> void:
	var kept := mini(_characters.size(), count)
	var places: Array[Transform3D] = []
	for instance in kept:
		places.append(multimesh.get_instance_transform(instance))
	multimesh.instance_count = count
	_characters.resize(count)
	_next_events.resize(count)
	_next_events.fill(-INF)
	_image = Image.create_empty(3 * _IN_ROW, maxi(ceili(float(count) / _IN_ROW), 1), false, Image.FORMAT_RGBAF)
	_texture.set_image(_image)
	var first := Playback.new(_bake.clips[0], time)
	for instance in count:
		if instance >= kept:
			_characters[instance] = Character.new(first)
		multimesh.set_instance_transform(instance, places[instance] if instance < kept else Transform3D.IDENTITY)
		_write(instance)


# It outlasts the crowds, since a scene may be closed during a bake and opened after it.
static func _start_watching() -> void:
	if not _watch:
		_watch = EditorWatch.new(_bake.manifest.fingerprint, _SHADER)
		_watch.rebaked.connect(_take_new_bake)


static func _take_new_bake(manifest: Dictionary) -> void:
	_bake = Bake.new(manifest)
	_sockets = Sockets.new(_bake)
	_converter = Materials.new()


func _show_new_bake() -> void:
	level_of_detail = level_of_detail
	for instance in count:
		_characters[instance] = Character.new(Playback.new(_bake.clips[0], time))
	_resize()


func _write(instance: int) -> void:
	var texels := _characters[instance].texels()
	for at in 3:
		@warning_ignore("integer_division")
		_image.set_pixel(instance % _IN_ROW * 3 + at, instance / _IN_ROW, texels[at])
	_changed = true


func _dress() -> void:
	materials.clear()
	var mesh := _bake.load_mesh(level_of_detail)
	for surface in mesh.get_surface_count():
		var material := _converter.convert(mesh.surface_get_material(surface), shader)
		for texture: Dictionary in _bake.manifest.textures:
			material.set_shader_parameter(texture.uniform, load(_bake.locate(texture.path)))
		material.set_shader_parameter("bonebake_instances", _texture)
		material.set_shader_parameter("bonebake_frame_stamp", _stamp.get_texture() if _stamp else null)
		material.set_shader_parameter("bonebake_most_influences", int(_bake.manifest.meshes[level_of_detail].influences))
		mesh.surface_set_material(surface, material)
		materials.append(material)
	multimesh.mesh = mesh


# Just before drawing, so that the frame shows whatever any script has asked for.
func _upload() -> void:
	if _changed:
		_texture.update(_image)
		_changed = false
	var clock := Vector4(floorf(time), time - floorf(time), floorf(_drawn_time), _drawn_time - floorf(_drawn_time))
	_drawn_time = time
	for material in materials:
		material.set_shader_parameter("bonebake_clock", clock)
		material.set_shader_parameter("bonebake_stepped", stepped)
		material.set_shader_parameter("bonebake_detail_distance", detail_distance)
