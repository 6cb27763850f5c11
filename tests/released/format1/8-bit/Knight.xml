<?xml version="1.0" encoding="utf-8"?>
<BakedData type="BoneAnimationTextures" ID="f50f984672ae39951d81929aedf80eaa" version="1.0" format="1" generator="Bonebake 0.1.0" name="Knight" mode="BONE">
  <Unit system="METRIC" unit="METERS" length="1.0" unit_scale="1.0" unit_invert_x="False" unit_invert_y="True" unit_invert_z="False" unit_invert_v="True" unit_axis_order="XZY" />
  <Frames sampling="STACK_SINGLE" count="16" padded="16" padding="0" rate="24.0" ref="1.0" ref_posed="False" ref_action="Run" ref_padding="False" slots="17" pivots="False" absolute="False" stepped="False" />
  <Mesh path="SM_Knight.glb" sha256="1d5b5a012dbf4932c720b295bf791366b075582cb86ae502f77ee8ecf505feca" uv_index="1" half_uv_safe="True" bounds_offset_min_x="0.006911820189299256" bounds_offset_min_y="0.019415356049760555" bounds_offset_min_z="0.3547709428379964" bounds_offset_max_x="0.0033119069881547003" bounds_offset_max_y="0.0" bounds_offset_max_z="0.015545246839612337" bounds_min="-0.46691179873162714 -0.022840160707458233 -0.6435499333451222" bounds_max="0.4211116182155717 1.8310466800189962 0.7155452349186834" />
  <Textures>
    <Texture type="Skinning" name="Skinning" width="64" height="30" rows="10.0" rows_per_vertex="3" mode="AUTO" precision="bytes" filter="False" path="T_Knight_Skinning.png" sha256="90cc6fb8627b2ebcdc591aa193e69a0d935104976c55ecf2b40d5f08904baaca">
      <Row name="Row1">
        <R mode="INDEX" index="1" remapped="False" />
        <G mode="INDEX" index="2" remapped="False" />
        <B mode="INDEX" index="3" remapped="False" />
        <A mode="NONE" index="1" remapped="False" />
      </Row>
      <Row name="Row2">
        <R mode="INDEX" index="4" remapped="False" />
        <G mode="WEIGHT" index="1" remapped="False" />
        <B mode="WEIGHT" index="2" remapped="False" />
        <A mode="NONE" index="1" remapped="False" />
      </Row>
      <Row name="Row3">
        <R mode="WEIGHT" index="3" remapped="False" />
        <G mode="WEIGHT" index="4" remapped="False" />
        <B mode="NONE" index="1" remapped="False" />
        <A mode="NONE" index="1" remapped="False" />
      </Row>
    </Texture>
    <Texture type="Animation" name="Bones" width="65" texels_per_bone="5" frame_width="1.0" height="17" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="bytes" filter="True" filtered="False" path="T_Knight_Bones.png" sha256="e349e390fc0e63933a2541e64528dd749d89ec5e4672e117e2f897a324d94de1">
      <R mode="POSITION" axis_order="XZY" component="X" remapped="True" range_offset="-0.09975908922774579" range="0.1987388106171723" range_valid="True" />
      <G mode="POSITION" axis_order="XZY" component="Y" remapped="True" range_offset="-0.0895076086789397" range="1.1363392692595604" range_valid="True" />
      <B mode="POSITION" axis_order="XZY" component="Z" remapped="True" range_offset="-0.8330737223810587" range="1.9687597964988144" range_valid="True" />
      <A mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
      <Texel>
        <R mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="X" remapped="True" range_offset="-0.9828541874885559" range="1.6833852330070525" range_valid="True" />
        <G mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Y" remapped="True" range_offset="-0.1784919466520023" range="0.35558942505357793" range_valid="True" />
        <B mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Z" remapped="True" range_offset="-0.05207315567281512" range="0.1037394898410901" range_valid="True" />
        <A mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
      </Texel>
      <Texel>
        <R mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="W" remapped="True" range_offset="-0.9990042230346248" range="1.991220377762494" range_valid="True" />
        <G mode="POSITION" axis_order="XZY" component="X" remapped="True" range_offset="0.0" range="0.0007763234789733293" range_valid="True" low_byte="True" />
        <B mode="POSITION" axis_order="XZY" component="Y" remapped="True" range_offset="0.0" range="0.004438825270545158" range_valid="True" low_byte="True" />
        <A mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
      </Texel>
      <Texel>
        <R mode="POSITION" axis_order="XZY" component="Z" remapped="True" range_offset="0.0" range="0.007690467955073494" range_valid="True" low_byte="True" />
        <G mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="X" remapped="True" range_offset="0.0" range="0.006575723566433799" range_valid="True" low_byte="True" />
        <B mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Y" remapped="True" range_offset="0.0" range="0.0013890211916155388" range_valid="True" low_byte="True" />
        <A mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
      </Texel>
      <Texel>
        <R mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Z" remapped="True" range_offset="0.0" range="0.0004052323821917582" range_valid="True" low_byte="True" />
        <G mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="W" remapped="True" range_offset="0.0" range="0.007778204600634742" range_valid="True" low_byte="True" />
        <B mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
        <A mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
      </Texel>
    </Texture>
  </Textures>
  <Animations root_motion="BAKE">
    <Animation name="Run" start_frame="1" end_frame="16" frames="15" action="Run" source_start="1.0" source_step="1.0" rate="24.0" duration="0.6666666666666666" loop="True" />
  </Animations>
  <Armature name="Knight" anchor="0">
    <Bone name="Hips" parent="" head="0.0 0.7799999713897705 0.0" rotation="0.7071067811865475 0.0 0.0 0.7071067811865476" />
    <Bone name="Chest" parent="Hips" head="0.0 0.949999988079071 0.0" rotation="0.7071067811865475 0.0 0.0 0.7071067811865476" />
    <Bone name="Head" parent="Chest" head="0.0 1.2699999809265137 0.0" rotation="0.7071067811865475 0.0 0.0 0.7071067811865476" />
    <Bone name="Arm.L" parent="Chest" head="0.25999999046325684 1.2000000476837158 0.0" rotation="-0.6842087492608433 -0.17848922565219097 -4.741520699332883e-08 0.7071067697038343" />
    <Bone name="Forearm.L" parent="Arm.L" head="0.3199999928474426 0.9700000286102295 0.0" rotation="-0.7033532866455509 -0.07276065512277016 -4.478103181093947e-08 0.7071068103412699" />
    <Bone name="Arm.R" parent="Chest" head="-0.25999999046325684 1.2000000476837158 0.0" rotation="-0.6842087492608433 0.17848922565219097 4.741520699332883e-08 0.7071067697038343" />
    <Bone name="Forearm.R" parent="Arm.R" head="-0.3199999928474426 0.9700000286102295 0.0" rotation="-0.7033532866455509 0.07276065512277016 4.478103181093947e-08 0.7071068103412699" />
    <Bone name="Thigh.L" parent="Hips" head="0.10999999940395355 0.7599999904632568 0.0" rotation="-0.7067616713288021 -0.022086325278083158 -1.8439246474990133e-08 0.7071068760634623" />
    <Bone name="Shin.L" parent="Thigh.L" head="0.11999999731779099 0.44000008702278137 0.0" rotation="0.7071068866771409 1.3901463385065936e-08 3.3615353957133434e-09 -0.7071066756959381" />
    <Bone name="Foot.L" parent="Shin.L" head="0.11999999731779099 0.11000010371208191 0.0" rotation="0.9828541787392783 1.1472162855587294e-08 3.790278258560021e-09 -0.18438455286367936" />
    <Bone name="Thigh.R" parent="Hips" head="-0.10999999940395355 0.7599999904632568 0.0" rotation="-0.7067616713288021 0.022086325278083158 1.8439246474990133e-08 0.7071068760634623" />
    <Bone name="Shin.R" parent="Thigh.R" head="-0.11999999731779099 0.44000008702278137 0.0" rotation="0.7071068866771409 -1.3901463385065936e-08 -3.3615353957133434e-09 -0.7071066756959381" />
    <Bone name="Foot.R" parent="Shin.R" head="-0.11999999731779099 0.11000010371208191 0.0" rotation="0.9828541787392783 -1.1472162855587294e-08 -3.790278258560021e-09 -0.18438455286367936" />
  </Armature>
  <Objects>
    <Object name="Body" vertices="570" />
    <Object name="Sword" vertices="32" />
  </Objects>
  <Error max="0.00021438198933871044" rms="3.087751680157559e-05" max_relative="9.444157471602037e-05" diagonal="2.269995920582043" clip="Run" frame="1.0" object="Body" vertex="323" poses="16" />
  <Warnings>
    <Warning code="precision" message="PNG textures round the data; the error is up to 0.0944 permille of the mesh's size. Set the textures' precision to FLOAT32 for an exact bake." />
  </Warnings>
</BakedData>
