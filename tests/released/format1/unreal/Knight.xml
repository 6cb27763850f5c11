<?xml version="1.0" encoding="utf-8"?>
<BakedData type="BoneAnimationTextures" ID="5244ea44ac41dc41ac0885af2e81f7bc" version="1.0" format="1" generator="Bonebake 0.1.0" name="Knight" mode="BONE">
  <Unit system="METRIC" unit="METERS" length="1.0" unit_scale="100.0" unit_invert_x="False" unit_invert_y="True" unit_invert_z="False" unit_invert_v="True" unit_axis_order="XYZ" />
  <Frames sampling="STACK_SINGLE" count="16" padded="16" padding="0" rate="24.0" ref="1.0" ref_posed="False" ref_action="Run" ref_padding="False" slots="17" pivots="False" absolute="False" stepped="False" />
  <Mesh path="SM_Knight.fbx" sha256="a7a727fac0f8458ba0cb8e8b18003bd34d05b50cf31396f07a6daa747a844381" uv_index="1" half_uv_safe="True" bounds_offset_min_x="0.6911454581871794" bounds_offset_min_y="35.47659917555562" bounds_offset_min_z="1.941818632885381" bounds_offset_max_x="0.3310948918273482" bounds_offset_max_y="1.553454649121278" bounds_offset_max_z="0.0" bounds_min="-46.691141643489914 -64.3544983454775 -2.28429911355631" bounds_max="42.111066968243364 71.55345464912128 183.1045061378644" />
  <Textures>
    <Texture type="Skinning" name="Skinning" width="64" height="20" rows="10.0" rows_per_vertex="2" mode="AUTO" precision="float32" filter="False" path="T_Knight_Skinning.exr" sha256="8583b73c3dd2cd5f9fd67cb71ad78bf749ce74e39aafba02bc88fa054d19d3de">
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
    <Texture type="Animation" name="Pos" width="13" texels_per_bone="1" frame_width="1.0" height="17" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Pos.exr" sha256="5b130b1ed8e89bbf3f0c06d058e274c7d202ab5fb3e75ea2f4c1387b4c8e78de">
      <R mode="POSITION" axis_order="XYZ" component="X" remapped="False" range_offset="-9.975881576538086" range="19.951760292053223" range_valid="True" />
      <G mode="POSITION" axis_order="XYZ" component="Y" remapped="False" range_offset="-83.30601501464844" range="197.64476013183594" range_valid="True" />
      <B mode="POSITION" axis_order="XYZ" component="Z" remapped="False" range_offset="-8.950798988342285" range="114.07965183258057" range_valid="True" />
      <A mode="NONE" axis_order="XYZ" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
    </Texture>
    <Texture type="Animation" name="Rot" width="13" texels_per_bone="1" frame_width="1.0" height="17" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Rot.exr" sha256="4f8cb287bf4a117bd2e202171974b3c29cf53708e5afbb2e78e7809a75dd783b">
      <R mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="X" remapped="False" range_offset="-0.7071067690849304" range="1.6899609565734863" range_valid="True" />
      <G mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="Y" remapped="False" range_offset="-0.05207236111164093" range="0.10414472222328186" range_valid="True" />
      <B mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="Z" remapped="False" range_offset="-0.17848922312259674" range="0.3569784462451935" range_valid="True" />
      <A mode="ROTATION" axis_order="XYZ" rot_mode="QUAT" quat="W" remapped="False" range_offset="-0.9989985823631287" range="1.9989985823631287" range_valid="True" />
    </Texture>
  </Textures>
  <Animations root_motion="BAKE">
    <Animation name="Run" start_frame="1" end_frame="16" frames="15" action="Run" source_start="1.0" source_step="1.0" rate="24.0" duration="0.6666666666666666" loop="True" />
  </Animations>
  <Armature name="Knight" anchor="0">
    <Bone name="Hips" parent="" head="0.0 0.0 77.99999713897705" rotation="-0.7071067811865475 0.0 0.0 0.7071067811865476" />
    <Bone name="Chest" parent="Hips" head="0.0 0.0 94.9999988079071" rotation="-0.7071067811865475 0.0 0.0 0.7071067811865476" />
    <Bone name="Head" parent="Chest" head="0.0 0.0 126.99999809265137" rotation="-0.7071067811865475 0.0 0.0 0.7071067811865476" />
    <Bone name="Arm.L" parent="Chest" head="25.999999046325684 0.0 120.00000476837158" rotation="0.6842087492608433 4.741520699332883e-08 0.17848922565219097 0.7071067697038343" />
    <Bone name="Forearm.L" parent="Arm.L" head="31.999999284744263 0.0 97.00000286102295" rotation="0.703353286645551 4.478103181584601e-08 0.07276065512277016 0.7071068103412699" />
    <Bone name="Arm.R" parent="Chest" head="-25.999999046325684 0.0 120.00000476837158" rotation="0.6842087492608433 -4.741520699332883e-08 -0.17848922565219097 0.7071067697038343" />
    <Bone name="Forearm.R" parent="Arm.R" head="-31.999999284744263 0.0 97.00000286102295" rotation="0.703353286645551 -4.478103181584601e-08 -0.07276065512277016 0.7071068103412699" />
    <Bone name="Thigh.L" parent="Hips" head="10.999999940395355 0.0 75.99999904632568" rotation="0.7067616713288021 1.8439246476216765e-08 0.022086325278083158 0.7071068760634623" />
    <Bone name="Shin.L" parent="Thigh.L" head="11.999999731779099 0.0 44.00000870227814" rotation="0.7071068866771409 3.3615353957133434e-09 1.3901463385065936e-08 0.7071066756959381" />
    <Bone name="Foot.L" parent="Shin.L" head="11.999999731779099 0.0 11.000010371208191" rotation="0.9828541787392783 3.790278258560021e-09 1.1472162855587294e-08 0.18438455286367936" />
    <Bone name="Thigh.R" parent="Hips" head="-10.999999940395355 0.0 75.99999904632568" rotation="0.7067616713288021 -1.8439246476216765e-08 -0.022086325278083158 0.7071068760634623" />
    <Bone name="Shin.R" parent="Thigh.R" head="-11.999999731779099 0.0 44.00000870227814" rotation="0.7071068866771409 -3.3615353957133434e-09 -1.3901463385065936e-08 0.7071066756959381" />
    <Bone name="Foot.R" parent="Shin.R" head="-11.999999731779099 0.0 11.000010371208191" rotation="0.9828541787392783 -3.790278258560021e-09 -1.1472162855587294e-08 0.18438455286367936" />
  </Armature>
  <Objects>
    <Object name="Body" vertices="570" />
    <Object name="Sword" vertices="32" />
  </Objects>
  <Error max="2.992332385511674e-05" rms="8.782246935628666e-06" max_relative="1.3182104935297482e-07" diagonal="226.99958771373153" clip="Run" frame="1.0" object="Body" vertex="238" poses="6" />
  <Warnings />
</BakedData>
