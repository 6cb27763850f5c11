extends SceneTree
## Runs from an exported pack, and says where a socket is at the end of the tube's leap.


func _initialize() -> void:
	var crowd: MultiMeshInstance3D = load("res://Knight_Crowd.gd").new()
	crowd.count = 1
	root.add_child(crowd)
	await process_frame
	crowd.play(0, "Leap")
	print("Bone2 is at ", crowd.socket_transform(0, "Bone2", crowd.time + 2.0).origin)
	crowd.free()
	quit()
