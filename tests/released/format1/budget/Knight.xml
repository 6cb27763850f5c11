<?xml version="1.0" encoding="utf-8"?>
<BakedData type="BoneAnimationTextures" ID="3d42e15f61cdfc6a753886fb4b356ee2" version="1.0" format="1" generator="Bonebake 0.1.0" name="Knight" mode="BONE">
  <Unit system="METRIC" unit="METERS" length="1.0" unit_scale="1.0" unit_invert_x="False" unit_invert_y="True" unit_invert_z="False" unit_invert_v="True" unit_axis_order="XZY" />
  <Frames sampling="STACK_SINGLE" count="16" padded="16" padding="0" rate="24.0" ref="1.0" ref_posed="False" ref_action="Run" ref_padding="False" slots="17" pivots="False" absolute="False" stepped="False" />
  <Mesh path="SM_Knight.glb" sha256="cc831b5cb891276c86873d49a718a5cdf4733a0662ef3f9a7a8e584bf0c1e68a" uv_index="1" half_uv_safe="True" bounds_offset_min_x="0.006908609712685587" bounds_offset_min_y="0.01942441093641629" bounds_offset_min_z="0.3549890759492592" bounds_offset_max_x="0.0033079245122523138" bounds_offset_max_y="0.0" bounds_offset_max_z="0.015542224141013028" bounds_min="-0.46690858825501347 -0.02284921559411397 -0.6437680664563851" bounds_max="0.4211076357396693 1.8310486948885936 0.7155422122200841" />
  <Textures>
    <Texture type="Skinning" name="Skinning" width="32" height="19" rows="19.0" rows_per_vertex="1" mode="AUTO" precision="half" filter="False" path="T_Knight_Skinning.exr" sha256="c918470988c3e14d4749b29b44542a6153daecb665275849f0386a86be60dc09">
      <Row name="Influences">
        <R mode="INDEX" index="1" remapped="False" />
        <G mode="INDEX" index="2" remapped="False" />
        <B mode="WEIGHT" index="1" remapped="False" />
        <A mode="WEIGHT" index="2" remapped="False" />
      </Row>
    </Texture>
    <Texture type="Animation" name="Pos" width="11" texels_per_bone="1" frame_width="1.0" height="17" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="half" filter="True" filtered="False" path="T_Knight_Pos.exr" sha256="13324ffe04b009fb5790bb477742ccdb414b28449188b701759d90c46dfb9738">
      <R mode="POSITION" axis_order="XZY" component="X" remapped="False" range_offset="-0.09973669052124023" range="0.19947610795497894" range_valid="True" />
      <G mode="POSITION" axis_order="XZY" component="Y" remapped="False" range_offset="-0.08950873464345932" range="1.141310654580593" range_valid="True" />
      <B mode="POSITION" axis_order="XZY" component="Z" remapped="False" range_offset="-0.8330914378166199" range="1.9765896201133728" range_valid="True" />
      <A mode="NONE" axis_order="XZY" component="X" remapped="False" range_offset="0.0" range="1.0" range_valid="True" />
    </Texture>
    <Texture type="Animation" name="Rot" width="11" texels_per_bone="1" frame_width="1.0" height="17" frame_height="1.0" mode="STACK_SINGLE" stack="OFFSET" precision="half" filter="True" filtered="False" path="T_Knight_Rot.exr" sha256="c0cd3e0da92e073a0cea7f86edcab703032ee1f31cf78948064a22b471fef685">
      <R mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="X" remapped="False" range_offset="-0.7566103339195251" range="1.4637171030044556" range_valid="True" />
      <G mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Y" remapped="False" range_offset="-0.17848922312259674" range="0.3569784462451935" range_valid="True" />
      <B mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="Z" remapped="False" range_offset="-0.05207236111164093" range="0.10414472222328186" range_valid="True" />
      <A mode="ROTATION" axis_order="XZY" rot_mode="QUAT" quat="W" remapped="False" range_offset="0.6515859961509705" range="0.34841400384902954" range_valid="True" />
    </Texture>
  </Textures>
  <Animations root_motion="BAKE">
    <Animation name="Run" start_frame="1" end_frame="16" frames="15" action="Run" source_start="1.0" source_step="1.0" rate="24.0" duration="0.6666666666666666" loop="True" checked="16" />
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
    <Bone name="Thigh.R" parent="Hips" head="-0.10999999940395355 0.7599999904632568 0.0" rotation="-0.7067616713288021 0.022086325278083158 1.8439246474990133e-08 0.7071068760634623" />
    <Bone name="Shin.R" parent="Thigh.R" head="-0.11999999731779099 0.44000008702278137 0.0" rotation="0.7071068866771409 -1.3901463385065936e-08 -3.3615353957133434e-09 -0.7071066756959381" />
  </Armature>
  <Objects>
    <Object name="Body" vertices="570" />
    <Object name="Sword" vertices="32" />
  </Objects>
  <Error max="0.0005874751618819244" rms="0.00011308195995217469" max_relative="0.00025880009587475014" diagonal="2.269995920582043" clip="Run" frame="4.0" object="Sword" vertex="598" poses="16" />
  <Budget asked="0.5%" limit="0.011349979602910214" bones="11" full_bones="13" samples="16" full_samples="16" influences="2" full_influences="4" animation_bytes="2992" full_animation_bytes="7072" skinning_bytes="4864" full_skinning_bytes="20480" />
  <Warnings />
</BakedData>
