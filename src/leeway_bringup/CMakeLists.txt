cmake_minimum_required(VERSION 3.20)
project(leeway_bringup NONE)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(${PROJECT_NAME})
foreach(script leeway send_goals clock_echo clock_watch gazebo_skin moveit_scene simulator)
  install(PROGRAMS scripts/${script} DESTINATION lib/${PROJECT_NAME})
endforeach()

# These folders sit at the top of the repository, where people look for them.
get_filename_component(repository "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
foreach(folder config launch rviz urdf)
  install(DIRECTORY "${repository}/${folder}" DESTINATION share/${PROJECT_NAME})
endforeach()

ament_package()
