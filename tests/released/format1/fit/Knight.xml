<?xml version="1.0" encoding="utf-8"?>
<BakedData type="BoneAnimationTextures" ID="63c4bad69c24e6b5424983684c708880" version="1.0" format="1" generator="Bonebake 0.1.0" name="Knight" mode="FIT">
  <Subject name="Sword" />
  <Unit system="METRIC" unit="METERS" length="1.0" unit_scale="100.0" unit_invert_x="False" unit_invert_y="True" unit_invert_z="False" unit_invert_v="True" unit_axis_order="XYZ" />
  <Frames sampling="STACK_SINGLE" count="2" padded="2" padding="0" rate="24.0" ref="1.0" ref_posed="True" ref_action="Run" ref_padding="False" slots="3" pivots="False" absolute="False" stepped="False" />
  <Mesh path="SM_Knight.fbx" sha256="184682a277aafefcf0d828e637aa8ffe7f33629fa96ac68c2eadffb6e9ae9040" uv_index="1" half_uv_safe="True" bounds_offset_min_x="0.0002979733979628918" bounds_offset_min_y="0.00029797108324203236" bounds_offset_min_z="0.0002979710832278215" bounds_offset_max_x="0.0002979694378169029" bounds_offset_max_y="0.0002979710832704541" bounds_offset_max_z="0.0002979710831993998" bounds_min="-46.0002941587007 14.779492907212656 70.51388507335037" bounds_max="-23.999698215864917 71.55335278065358 128.4559406712785" />
  <Textures>
    <Texture type="Skinning" name="Skinning" width="8" height="8" rows="4.0" rows_per_vertex="2" mode="AUTO" precision="float32" filter="False" path="T_Knight_Skinning.exr" sha256="31caf412e14ab2b65c2bd96385c4307238df02e8d4ef3bf9120470d34e4c1c00">
      <Row name="Indices">
        <R mode="INDEX" index="1" remapped="False" />
        <G mode="INDEX" index="2" remapped="False" />
        <B mode="INDEX" index="3" remapped="False" />
        <A mode="INDEX" index="4" remapped="False" />
      </Row>
      <Row name="Weights">
        <R mode="WEIGHT" index="1" remapped="False" />
        <G mode="WEIGHT" index="2" remapped="False" />
        <B mode="WEIGHT" index="3" remapped="False" />
        <A mode="WEIGHT" index="4" remapped="False" />
      </Row>
    </Texture>
    <Texture type="Animation" name="Pos" width="1" texels_per_bone="1" frame_width="1.0" height="3" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Pos.exr" sha256="15f465252e809e1ee8b9e9c45f0a56dd01a592664848b3833930d028ec7382c7">
      <R mode="POSITION" axis_order="XYZ" component="X" remapped="False" range_offset="-2.6292099164493266e-07" range="1.0" range_valid="False" />
      <G mode="POSITION" axis_order="XYZ" component="Y" remapped="False" range_offset="0.0" range="1.0" range_valid="False" />
      <B mode="POSITION" axis_order="XYZ" component="Z" remapped="False" range_offset="-1.589350233643927e-07" range="1.0" range_valid="False" />
      <A mode="NONE" axis_order="XYZ" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
    </Texture>
    <Texture type="Animation" name="Rot" width="1" texels_per_bone="1" frame_width="1.0" height="3" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Rot.exr" sha256="766c7132b9d265751bee95b98a28bda41923783181dcb9d79ae1a78039935dd3">
      <R mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="X" remapped="False" range_offset="0.0" range="1.0" range_valid="False" />
      <G mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="Y" remapped="False" range_offset="0.0" range="1.0" range_valid="False" />
      <B mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="Z" remapped="False" range_offset="0.0" range="1.0" range_valid="False" />
      <A mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="W" remapped="False" range_offset="1.0" range="1.0" range_valid="False" />
    </Texture>
  </Textures>
  <Animations root_motion="BAKE">
    <Animation name="Run" start_frame="1" end_frame="2" frames="1" action="Run" source_start="1.0" source_step="8.0" rate="3.0" duration="0.6666666666666666" loop="True" />
  </Animations>
  <Armature name="Knight" anchor="0">
    <Bone name="Fit.000" parent="" head="-34.99999642372131 35.73276400566101 91.87923669815063" rotation="0.0 0.0 0.0 1.0" />
  </Armature>
  <Objects>
    <Object name="Sword" vertices="32" />
  </Objects>
  <Error max="6.4346842911654885e-06" rms="3.2959490276882356e-06" max_relative="7.655773981602635e-08" diagonal="84.05008176349627" clip="Run" frame="1.0" object="Sword" vertex="28" poses="2" />
  <Warnings>
    <Warning code="no-motion" message="Nothing moves: every baked frame of 'Sword' is the same. Animate the scene, or choose other objects or frames." />
  </Warnings>
</BakedData>
