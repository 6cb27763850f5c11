<?xml version="1.0" encoding="utf-8"?>
<BakedData type="BoneAnimationTextures" ID="4213826882d0a6493c1caa7497ecfda0" version="1.0" format="1" generator="Bonebake 0.1.0" name="Knight" mode="SEQUENCE">
  <Subject name="Sword" />
  <Unit system="METRIC" unit="METERS" length="1.0" unit_scale="100.0" unit_invert_x="False" unit_invert_y="True" unit_invert_z="False" unit_invert_v="True" unit_axis_order="XYZ" />
  <Frames sampling="STACK_SINGLE" count="2" padded="2" padding="0" rate="24.0" ref="1.0" ref_posed="True" ref_action="Run" ref_padding="False" slots="3" pivots="False" absolute="True" stepped="True" />
  <Mesh path="SM_Knight.fbx" sha256="92a57f9b74642228713101d226db8075e6a053bcc7c83d3f17fd315245c94fcb" uv_index="0" half_uv_safe="True" bounds_offset_min_x="0.00029797108323492694" bounds_offset_min_y="0.00029797108323492694" bounds_offset_min_z="0.0002979710832278215" bounds_offset_max_x="0.00029797108323492694" bounds_offset_max_y="0.0002979710832278215" bounds_offset_max_z="0.0002979710832278215" bounds_min="-46.00029415638597 14.779492907212664 70.51388507335037" bounds_max="-23.9996982142195 71.55335278065354 128.45594067127854" />
  <UVRow uv_index="1" packed="False" name="Column">
    <R mode="INDEX" index="1" remapped="False" />
    <G mode="NONE" index="1" remapped="False" />
    <B mode="NONE" index="1" remapped="False" />
    <A mode="NONE" index="1" remapped="False" />
  </UVRow>
  <Textures>
    <Texture type="Animation" name="Pos" width="120" texels_per_bone="1" frame_width="1.0" height="3" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Pos.exr" sha256="d5dee1ac49baa6ddfbbe808eff7b4b3cf30d03d3a1793063241c4bb882a2f9f1">
      <R mode="POSITION" axis_order="XYZ" component="X" remapped="False" range_offset="-45.999996185302734" range="22.0" range_valid="True" />
      <G mode="POSITION" axis_order="XYZ" component="Y" remapped="False" range_offset="14.779790878295898" range="56.773263931274414" range_valid="True" />
      <B mode="POSITION" axis_order="XYZ" component="Z" remapped="False" range_offset="70.5141830444336" range="57.94145965576172" range_valid="True" />
      <A mode="NONE" axis_order="XYZ" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
    </Texture>
    <Texture type="Animation" name="Normal" width="120" texels_per_bone="1" frame_width="1.0" height="3" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Normal.exr" sha256="4eb84b3a9afe172615eb1a3d281a5ceb2ccf4e5a5c5421d6f16063a5b8462233">
      <R mode="NORMAL" axis_order="XYZ" component="X" remapped="False" range_offset="-0.33035120368003845" range="0.6607020795345306" range_valid="True" />
      <G mode="NORMAL" axis_order="XYZ" component="Y" remapped="False" range_offset="-0.8010070323944092" range="1.6377273201942444" range_valid="True" />
      <B mode="NORMAL" axis_order="XYZ" component="Z" remapped="False" range_offset="-0.8133687973022461" range="1.6613743901252747" range_valid="True" />
      <A mode="NONE" axis_order="XYZ" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
    </Texture>
  </Textures>
  <Animations root_motion="BAKE">
    <Animation name="Run" start_frame="1" end_frame="2" frames="1" action="Run" source_start="1.0" source_step="8.0" rate="3.0" duration="0.6666666666666666" loop="True" />
  </Animations>
  <Armature name="Knight" anchor="-1" />
  <Objects>
    <Object name="Sword" vertices="120" />
  </Objects>
  <Error max="6.432884957008432e-06" rms="2.566154957468308e-06" max_relative="7.653633193492375e-08" diagonal="84.05008176349627" clip="Run" frame="1.0" object="Sword" vertex="19" poses="2" />
  <Warnings>
    <Warning code="no-motion" message="Nothing moves: every baked frame of 'Sword' is the same. Animate the scene, or choose other objects or frames." />
  </Warnings>
</BakedData>
