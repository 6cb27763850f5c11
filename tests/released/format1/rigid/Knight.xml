<?xml version="1.0" encoding="utf-8"?>
<BakedData type="BoneAnimationTextures" ID="dd11eac95190ada077d9ff8d50541273" version="1.0" format="1" generator="Bonebake 0.1.0" name="Knight" mode="RIGID">
  <Subject name="Sword" />
  <Unit system="METRIC" unit="METERS" length="1.0" unit_scale="100.0" unit_invert_x="False" unit_invert_y="True" unit_invert_z="False" unit_invert_v="True" unit_axis_order="XYZ" />
  <Frames sampling="STACK_SINGLE" count="2" padded="2" padding="0" rate="24.0" ref="1.0" ref_posed="True" ref_action="Run" ref_padding="False" slots="3" pivots="True" absolute="False" stepped="False" />
  <Mesh path="SM_Knight.fbx" sha256="422ae9fbaf633bc2044bc2a7a38adaecbaa7b5e4a819ba96dfbdffbdbbed4955" uv_index="1" half_uv_safe="True" bounds_offset_min_x="0.0002979710630199861" bounds_offset_min_y="0.0002979710630253152" bounds_offset_min_z="0.0002979710630199861" bounds_offset_max_x="0.0002979710630199861" bounds_offset_max_y="0.00029797106300577525" bounds_offset_max_z="0.0002979710630199861" bounds_min="-46.00029034166849 14.779496721930139 70.51387744397604" bounds_max="-23.99969439954245 71.55336041002785 128.45592541246927" />
  <Textures>
    <Texture type="Skinning" name="Skinning" width="8" height="4" rows="4.0" rows_per_vertex="1" mode="AUTO" precision="float32" filter="False" path="T_Knight_Skinning.exr" sha256="dc8faf692683086fede25c5a213de5671927338717a114ad6e15f0fc87b39f00">
      <Row name="Influences">
        <R mode="INDEX" index="1" remapped="False" />
        <G mode="NONE" index="1" remapped="False" />
        <B mode="WEIGHT" index="1" remapped="False" />
        <A mode="NONE" index="1" remapped="False" />
      </Row>
    </Texture>
    <Texture type="Animation" name="Pos" width="1" texels_per_bone="1" frame_width="1.0" height="3" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Pos.exr" sha256="2053ca7d90db3fe6b0a203b8a7c2905b55dfebc38acdd2a424264c04f5e756e7">
      <R mode="POSITION" axis_order="XYZ" component="X" remapped="False" range_offset="4.235164736271502e-22" range="1.0" range_valid="False" />
      <G mode="POSITION" axis_order="XYZ" component="Y" remapped="False" range_offset="0.0" range="73.25419616699219" range_valid="True" />
      <B mode="POSITION" axis_order="XYZ" component="Z" remapped="False" range_offset="0.0" range="28.717458724975586" range_valid="True" />
      <A mode="NONE" axis_order="XYZ" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
    </Texture>
    <Texture type="Animation" name="Rot" width="1" texels_per_bone="1" frame_width="1.0" height="3" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Rot.exr" sha256="2d55932867ee8976b7d2b93aa300875c731e65b12524b60c39ca69a27f594614">
      <R mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="X" remapped="False" range_offset="2.7755575615628914e-17" range="0.38751569390296936" range_valid="True" />
      <G mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="Y" remapped="False" range_offset="-1.6543612251060553e-24" range="1.0" range_valid="False" />
      <B mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="Z" remapped="False" range_offset="0.0" range="1.0" range_valid="False" />
      <A mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="W" remapped="False" range_offset="0.9218630790710449" range="0.07813692092895508" range_valid="True" />
    </Texture>
  </Textures>
  <Animations root_motion="BAKE">
    <Animation name="Run" start_frame="1" end_frame="2" frames="1" action="Run" source_start="1.0" source_step="8.0" rate="3.0" duration="0.6666666666666666" loop="True" />
  </Animations>
  <Armature name="Knight" anchor="0">
    <Bone name="Sword" parent="" head="2.9802322387695312e-06 73.25419783592224 28.717458248138428" rotation="0.3875157063656343 2.6708780904036597e-08 2.020522432456671e-09 0.9218631011814838" />
  </Armature>
  <Objects>
    <Object name="Sword" vertices="32" />
  </Objects>
  <Error max="7.008046376016179e-06" rms="2.676656725050571e-06" max_relative="8.337941442367536e-08" diagonal="84.05007908074566" clip="Run" frame="1.0" object="Sword" vertex="31" poses="2" />
  <Warnings>
    <Warning code="no-motion" message="Nothing moves: every baked frame of 'Sword' is the same. Animate the scene, or choose other objects or frames." />
  </Warnings>
</BakedData>
