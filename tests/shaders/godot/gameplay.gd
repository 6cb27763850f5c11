extends RefCounted
## Asks a crowd what a game would ask. The walker's clips are Walk, a loop of 1 s, and Bend, a one-shot of 1 s.

const HOURS := 36000.0


func measure(make_crowd: Callable) -> Dictionary:
	var named: Node = make_crowd.call("tube")
	var results := {
		"clips": named.clip_names(),
		"socket_names": named.socket_names(),
		"baked_in_motion": _listed(named.root_motion(0, 0.0, 1.0)),
	}
	var crowd: Node = make_crowd.call("walker", 6)
	crowd.time = HOURS
	crowd.play(0, "Walk")
	crowd.play(1, "Walk", {"speed": -2.0})
	crowd.play(2, "Bend", {"offset": 0.25})
	crowd.play(3, "Walk", {"speed": 0.0})
	crowd.play(4, "Walk")
	crowd.play(5, "Walk")
	crowd.time = HOURS + 1.0
	crowd.play(4, "Walk", {"speed": 0.0, "fade": 1.0})
	crowd.play(5, "Bend")
	crowd.multimesh.set_instance_transform(5, Transform3D(Basis(), Vector3(7, 0, 0)))
	crowd.count = 7
	results.kept_place = _listed(crowd.multimesh.get_instance_transform(5).origin)

	results.merge({"motion": [], "motion_by_frames": [], "events": [], "signalled": []})
	for instance in 6:
		results.motion.append(_listed(crowd.root_motion(instance, HOURS, HOURS + 2.4)))
		var sum := Vector3.ZERO
		for frame in 144:
			sum += crowd.root_motion(instance, HOURS + frame / 60.0, HOURS + (frame + 1) / 60.0)
		results.motion_by_frames.append(_listed(sum))
		var events: Array = crowd.events_between(instance, HOURS, HOURS + 2.4)
		results.events.append(events.map(func(event: Dictionary) -> Array: return [event.name, event.time - HOURS]))
		results.signalled.append([])

	crowd.count = 6
	crowd.event_reached.connect(func(instance: int, event: String) -> void: results.signalled[instance].append(event))
	crowd.time = HOURS
	for frame in 24:
		crowd.advance(0.1)
	return results


func _listed(vector: Vector3) -> Array:
	return [vector.x, vector.y, vector.z]
