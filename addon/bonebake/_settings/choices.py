"""The closed choices that only the add-on acts on. The core declares the others."""

from enum import StrEnum

Engine = StrEnum("Engine", {"UNREAL": "UNREAL", "UNITY": "UNITY", "OTHER": "OTHER", "GODOT": "GODOT", "THREE": "THREE"})
ClipSource = StrEnum(
    "ClipSource", {"AUTO": "AUTO", "NLA": "NLA", "ACTIONS": "ACTIONS", "SCENE": "SCENE", "CUSTOM": "CUSTOM"}
)
StepCounting = StrEnum("StepCounting", {"GLOBAL": "GLOBAL", "NLACLIP": "NLACLIP"})
ReferencePose = StrEnum("ReferencePose", {"REST": "REST", "START": "START", "END": "END", "CUSTOM": "CUSTOM"})
MeshFormat = StrEnum("MeshFormat", {"FBX": "FBX", "GLB": "GLB"})
ReportPlace = StrEnum("ReportPlace", {"MESHPATH": "MESHPATH", "CUSTOMPATH": "CUSTOMPATH"})
