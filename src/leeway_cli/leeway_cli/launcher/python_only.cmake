# Cuts the build of an interface package down to what rclpy and Fast DDS load. Only the wheels' environment
# includes this, just before rosidl_generate_interfaces: it has no rclcpp, rosbag2 or other middleware.

# The C introspection type support stays, since rmw_fastrtps_cpp registers each topic's type through it.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")

# Most of the compiler's time goes on headers, so each library is compiled as one file.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# The type descriptions all use the same names for their static variables.
function(leeway_keep_descriptions_apart)
  get_target_property(sources ${PROJECT_NAME}__rosidl_generator_c SOURCES)
  list(FILTER sources INCLUDE REGEX "__description\\.c$")
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
cmake_language(DEFER CALL leeway_keep_descriptions_apart)
