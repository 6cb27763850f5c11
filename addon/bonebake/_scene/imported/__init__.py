"""A glTF or an FBX. Blender's import gives its objects, faces and materials, and the file itself all that moves."""
