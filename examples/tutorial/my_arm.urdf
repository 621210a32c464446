<?xml version="1.0"?>
<!-- The tutorial's arm: six joints and a spherical wrist, made of cylinders. It is no real product.
     With every joint at zero, the upper arm points up and the forearm points along x. -->
<robot name="my_arm">
  <material name="light"><color rgba="0.85 0.86 0.88 1"/></material>
  <material name="blue"><color rgba="0.2 0.45 0.7 1"/></material>
  <material name="dark"><color rgba="0.3 0.32 0.36 1"/></material>

  <!-- The root link is the frame of goals and scenes. -->
  <link name="world"/>
  <joint name="world_to_base" type="fixed">
    <parent link="world"/>
    <child link="base_link"/>
  </joint>
  <link name="base_link">
    <inertial>
      <origin xyz="0 0 0.06"/>
      <mass value="4.0"/>
      <inertia ixx="0.01203" iyy="0.01203" izz="0.01445" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.06" rpy="0 0 0"/>
      <geometry><cylinder radius="0.085" length="0.12"/></geometry>
      <material name="dark"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.06" rpy="0 0 0"/>
      <geometry><cylinder radius="0.085" length="0.12"/></geometry>
    </collision>
  </link>

  <joint name="joint_1" type="revolute">
    <parent link="base_link"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0" upper="3.0" effort="150" velocity="2.0"/>
  </joint>
  <link name="shoulder">
    <inertial>
      <origin xyz="0 0 0.13"/>
      <mass value="4.0"/>
      <inertia ixx="0.02289" iyy="0.02046" izz="0.01162" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.09" rpy="0 0 0"/>
      <geometry><cylinder radius="0.07" length="0.18"/></geometry>
      <material name="light"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.18" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.065" length="0.17"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.09" rpy="0 0 0"/>
      <geometry><cylinder radius="0.07" length="0.18"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.18" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.065" length="0.17"/></geometry>
    </collision>
  </link>

  <joint name="joint_2" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.18"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="150" velocity="2.0"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 0.2"/>
      <mass value="4.5"/>
      <inertia ixx="0.06281" iyy="0.06281" izz="0.00563" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.2" rpy="0 0 0"/>
      <geometry><cylinder radius="0.05" length="0.4"/></geometry>
      <material name="light"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.2" rpy="0 0 0"/>
      <geometry><cylinder radius="0.05" length="0.4"/></geometry>
    </collision>
  </link>

  <joint name="joint_3" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.4"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.6" upper="1.1" effort="100" velocity="2.5"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0.039 0 0"/>
      <mass value="2.0"/>
      <inertia ixx="0.00349" iyy="0.00839" izz="0.00939" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.055" length="0.14"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.09 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.042" length="0.18"/></geometry>
      <material name="light"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.055" length="0.14"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.09 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.042" length="0.18"/></geometry>
    </collision>
  </link>

  <joint name="joint_4" type="revolute">
    <parent link="forearm"/>
    <child link="wrist_1"/>
    <origin xyz="0.18 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-3.0" upper="3.0" effort="28" velocity="3.0"/>
  </joint>
  <link name="wrist_1">
    <inertial>
      <origin xyz="0.1 0 0"/>
      <mass value="1.2"/>
      <inertia ixx="0.00078" iyy="0.00439" izz="0.00439" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.1 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.036" length="0.2"/></geometry>
      <material name="light"/>
    </visual>
    <collision>
      <origin xyz="0.1 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.036" length="0.2"/></geometry>
    </collision>
  </link>

  <joint name="joint_5" type="revolute">
    <parent link="wrist_1"/>
    <child link="wrist_2"/>
    <origin xyz="0.2 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.1" upper="2.1" effort="28" velocity="3.0"/>
  </joint>
  <link name="wrist_2">
    <inertial>
      <origin xyz="0.014 0 0"/>
      <mass value="0.7"/>
      <inertia ixx="0.00069" iyy="0.00081" izz="0.00101" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.04" length="0.1"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.032" length="0.08"/></geometry>
      <material name="light"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.04" length="0.1"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.04 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.032" length="0.08"/></geometry>
    </collision>
  </link>

  <joint name="joint_6" type="revolute">
    <parent link="wrist_2"/>
    <child link="flange"/>
    <origin xyz="0.08 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-3.1" upper="3.1" effort="12" velocity="3.0"/>
  </joint>
  <link name="flange">
    <inertial>
      <origin xyz="0.015 0 0"/>
      <mass value="0.2"/>
      <inertia ixx="0.00009" iyy="0.00006" izz="0.00006" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.015 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.03" length="0.03"/></geometry>
      <material name="dark"/>
    </visual>
    <collision>
      <origin xyz="0.015 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.03" length="0.03"/></geometry>
    </collision>
  </link>

  <!-- The frame that goals are for. Its z axis points out of the flange. -->
  <joint name="flange_to_tool0" type="fixed">
    <parent link="flange"/>
    <child link="tool0"/>
    <origin xyz="0.03 0 0" rpy="0 1.5708 0"/>
  </joint>
  <link name="tool0"/>
</robot>
