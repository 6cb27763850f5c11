"""Presets and `--set`: what they accept, and that a preset is never run."""

import codecs
import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bonebake import BakeError
from bonebake._settings import preset_file, presets
from bonebake._settings.declare import is_value, specs
from bonebake._settings.schema import Settings

HEAD = "import bpy\nsettings = bpy.context.scene.bonebake\n"
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


def loaded(data):
    result = Settings()
    presets.apply_bytes(result, data.encode() if isinstance(data, str) else data)
    return result


def any_group(kind):
    def any_value(spec):
        if not is_value(spec):
            return st.lists(any_group(spec.kind), max_size=2) if spec.is_list else any_group(spec.kind)
        if spec.choices:
            return st.sampled_from(list(spec.choices))
        if spec.limits:
            return (st.integers if spec.kind is int else st.floats)(*spec.limits)
        return (
            st.booleans() if spec.kind is bool else st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=8)
        )

    return st.builds(kind, **{name: any_value(spec) for name, spec in specs(kind).items()})


@settings(seeded, max_examples=25)
@given(any_group(Settings))
def test_any_settings_survive_a_preset_file(chosen):
    assert loaded(preset_file.write(chosen)) == chosen


@pytest.mark.parametrize("name", presets.shipped())
def test_shipped_presets_load_and_say_what_they_are_for(name):
    path = presets.shipped()[name]
    assert preset_file.parse(path.read_bytes()).values
    presets.apply_file(Settings(), path)
    assert len(presets.summary(path)) > 20


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        *((b"", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_any_encoding_and_line_end(mark, encoding, line_end):
    text = f"# Für Zoë\n{HEAD}settings.mesh_name = 'Zoë €'\nsettings.influences = 2\n".replace("\n", line_end)
    assert loaded(mark + text.encode(encoding)) == Settings(mesh_name="Zoë €", influences=2)


def test_a_declared_encoding_is_used():
    assert loaded(f"# coding: shift_jis\n{HEAD}settings.mesh_name = '騎士'".encode("shift_jis")).mesh_name == "騎士"


@pytest.mark.parametrize(
    "statement",
    [
        "open({marker}, 'w')",
        "settings.mesh_name = open({marker}, 'w').name",
        "settings.mesh_name = f'{{open({marker!r}, \"w\")}}'",
        "import os",
        "bpy.context.scene.name = 'x'",
        "settings.__class__.engine = 'UNITY'",
        "settings.influences += 1",
        "if True: settings.influences = 2",
        "settings.influences = 13",
        "settings.influence = 2",
        "settings.engine = 3",
        "settings.influences.clear()",
        "settings.clips.name = 'x'",
        "settings.influences = = 2",
    ],
)
def test_anything_else_is_refused_with_its_line(tmp_path, statement):
    marker = tmp_path / "ran"
    with pytest.raises(BakeError, match="line 4"):
        loaded(f"{HEAD}settings.unit_scale = 2\n{statement.format(marker=repr(str(marker)))}\n")
    assert not marker.exists()


_WORDS = [
    "settings",
    "item_sub_1",
    "bpy",
    ".",
    ".",
    " = ",
    "\n",
    "(",
    ")",
    ".add()",
    ".clear()",
    "[",
    "]",
    "{",
    "}",
    "'X'",
    "1",
    "-",
    ",",
    ":",
]
_WORDS += [
    "clips",
    "animation_textures",
    "frame_range_nla_exclusion",
    "R",
    "name",
    "unit_axis_order",
    "channel_mode",
    "None",
]


@seeded
@given(
    st.sampled_from([HEAD, HEAD.replace("bonebake", "BATBakerSettings")]),
    st.lists(
        st.sampled_from(presets.shipped()["bat-baker"].read_text().splitlines()[4:])
        | st.lists(st.sampled_from(_WORDS)).map("".join)
    ),
    st.binary(max_size=6),
)
def test_fuzzed_presets_give_valid_settings_or_a_refusal(head, lines, noise):
    for data in ((head + "\n".join(lines)).encode(), noise + head.encode(), head.encode() + noise):
        with contextlib.suppress(BakeError):
            result = loaded(data)
            assert loaded(preset_file.write(result)) == result


@seeded
@given(
    st.lists(st.sampled_from([*specs(Settings), *_WORDS, "0", "2", "rows", "loop"]), min_size=1, max_size=5),
    st.text() | st.sampled_from(["1", "[]", "nan", "true"]),
)
def test_fuzzed_overrides_give_valid_settings_or_a_refusal(path, value):
    result = Settings()
    with contextlib.suppress(BakeError):
        presets.override(result, {".".join(path): value})
    assert loaded(preset_file.write(result)) == result


def test_overrides_reach_into_lists_by_name_or_number():
    result = Settings()
    overrides = {"clips.Run.001.loop": "once", "animation_textures.Pos.R.channel_mode": "position"}
    presets.override(
        result, overrides | {"animation_textures.0.R.remapping": "on", "unit_scale": "2.5", "engine": "unity"}
    )
    assert [(clip.name, clip.loop) for clip in result.clips] == [("Run.001", "ONCE")]
    (texture,) = result.animation_textures
    assert (texture.name, texture.R.channel_mode, texture.R.remapping) == ("Pos", "POSITION", True)
    assert (result.unit_axis_order, result.unit_scale) == ("XZY", 2.5)
