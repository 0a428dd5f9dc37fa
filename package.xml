<?xml version="1.0"?>
<package format="3">
  <name>hingecopter</name>
  <version>0.1.0</version>
  <description>Fault-tolerant ROS 2 flight stack for four Crazyflies on passive hinges</description>
  <maintainer email="maintainers@hingecopter.invalid">hingecopter contributors</maintainer>
  <license>MIT</license>

  <exec_depend>hingecopter_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
