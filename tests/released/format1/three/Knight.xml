<?xml version="1.0" encoding="utf-8"?>
<BakedData type="BoneAnimationTextures" ID="dd9229bd219ec98d64ef381f72ee9a5f" version="1.0" format="1" generator="Bonebake 0.1.0" name="Knight" mode="BONE">
  <Unit system="METRIC" unit="METERS" length="1.0" unit_scale="1.0" unit_invert_x="False" unit_invert_y="True" unit_invert_z="False" unit_invert_v="True" unit_axis_order="XZY" />
  <Frames sampling="STACK_SINGLE" count="16" padded="16" padding="0" rate="24.0" ref="1.0" ref_posed="False" ref_action="Run" ref_padding="False" slots="17" pivots="False" absolute="False" stepped="False" />
  <Mesh path="SM_Knight.glb" sha256="60ad6e577f1a4965fb420948ccb078be8e21f77cc739bfda52baeb601d0ec637" uv_index="1" half_uv_safe="True" bounds_offset_min_x="0.006911463048431266" bounds_offset_min_y="0.025668562551700712" bounds_offset_min_z="0.35945414989315105" bounds_offset_max_x="0.008259829545305297" bounds_offset_max_y="0.0" bounds_offset_max_z="0.015534578159430601" bounds_min="-0.46691144159075915 -0.02909336720939839 -0.6482331404002769" bounds_max="0.4260595407727223 1.835594870713794 0.7155345662385016" />
  <Textures>
    <Texture type="Skinning" name="Skinning" width="64" height="26" rows="13.0" rows_per_vertex="2" mode="AUTO" precision="float32" filter="False" path="T_Knight_Skinning.exr" sha256="298d1a581d4e924844890bd8f1cd8affcdfd25e627374a3ccda0d9efd2112d7d">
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
    <Texture type="Animation" name="Pos" width="13" texels_per_bone="1" frame_width="1.0" height="17" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Pos.exr" sha256="b811de3354658a304dfff61638cb6e0842d53d1fac4b80db471a17538241345f">
      <R mode="POSITION" axis_order="XZY" component="X" remapped="False" range_offset="-0.0997588187456131" range="0.1995176076889038" range_valid="True" />
      <G mode="POSITION" axis_order="XZY" component="Y" remapped="False" range_offset="-0.08950798958539963" range="1.1407964751124382" range_valid="True" />
      <B mode="POSITION" axis_order="XZY" component="Z" remapped="False" range_offset="-0.8330601453781128" range="1.976447582244873" range_valid="True" />
      <A mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
    </Texture>
    <Texture type="Animation" name="Rot" width="13" texels_per_bone="1" frame_width="1.0" height="17" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="float32" filter="True" filtered="False" path="T_Knight_Rot.exr" sha256="2a2860204d9ea84ca626a1560a9a03677208c746cc895e9bef4ed1cf8e8ee54b">
      <R mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="X" remapped="False" range_offset="-0.9828541874885559" range="1.6899609565734863" range_valid="True" />
      <G mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Y" remapped="False" range_offset="-0.17848922312259674" range="0.3569784462451935" range_valid="True" />
      <B mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Z" remapped="False" range_offset="-0.05207236111164093" range="0.10414472222328186" range_valid="True" />
      <A mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="W" remapped="False" range_offset="-0.9989985823631287" range="1.9989985823631287" range_valid="True" />
    </Texture>
  </Textures>
  <Animations root_motion="EXTRACT">
    <Animation name="Run" start_frame="1" end_frame="16" frames="15" action="Run" source_start="1.0" source_step="1.0" rate="24.0" duration="0.6666666666666666" loop="True">
      <RootMotion points="0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0 0.0" />
    </Animation>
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
  <Sockets path="Knight_Sockets.bytes" sha256="854968eb5837b4d164be277bad1c2f7f4120c1054da672f95ff11dc973e06a12" anchor="0">
    <Socket name="Hips" parent="-1" />
    <Socket name="Chest" parent="0" />
    <Socket name="Head" parent="1" />
    <Socket name="Arm.L" parent="1" />
    <Socket name="Forearm.L" parent="3" />
    <Socket name="Arm.R" parent="1" />
    <Socket name="Forearm.R" parent="5" />
    <Socket name="Thigh.L" parent="0" />
    <Socket name="Shin.L" parent="7" />
    <Socket name="Foot.L" parent="8" />
    <Socket name="Thigh.R" parent="0" />
    <Socket name="Shin.R" parent="10" />
    <Socket name="Foot.R" parent="11" />
  </Sockets>
  <Objects>
    <Object name="Body" vertices="570" />
    <Object name="Sword" vertices="32" />
  </Objects>
  <Error max="2.6566684901838467e-07" rms="8.339512741695362e-08" max_relative="1.1703406451508769e-07" diagonal="2.269995920582043" clip="Run" frame="1.0" object="Body" vertex="238" poses="6" />
  <Lods>
    <Lod name="Far" path="SM_Knight_LOD1.glb" sha256="b03779212ea99f3b43a9a023604bea00a7900511bcbee0a9d5c311680767340a" influences="4" triangles="298">
      <LodObject name="Body" vertices="157" source="Body" />
      <LodObject name="Sword" vertices="14" source="Sword" />
      <LodError max="0.018286571815704592" rms="0.0015204358362714122" max_relative="0.008053367152800217" diagonal="2.2706740508342786" clip="Run" frame="9.0" object="Body" vertex="141" poses="16" />
      <LodSurface max="0.14738992581141347" rms="0.015947307144103126" poses="16" />
    </Lod>
  </Lods>
  <Warnings />
</BakedData>
