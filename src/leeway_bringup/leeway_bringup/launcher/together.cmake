# Compiles each package's C++ type supports as one file, since their headers take longer than their code.
# The generated C cannot be joined: its files repeat the names of static variables.
function(leeway_compile_together)
  get_property(targets DIRECTORY PROPERTY BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_typesupport_(c|cpp|fastrtps_c|fastrtps_cpp|introspection_cpp)$")
  foreach(target ${targets})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endforeach()
endfunction()

cmake_language(DEFER CALL leeway_compile_together)
