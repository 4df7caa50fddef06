cmake_minimum_required(VERSION 3.10)
project(fiesta_ros)

# In the archive for an onboard computer, the library is two folders up. Elsewhere, name its prefix
# with -Dfiesta_ROOT or CMAKE_PREFIX_PATH.
get_filename_component(archive "${CMAKE_CURRENT_SOURCE_DIR}" REALPATH)
find_package(fiesta REQUIRED HINTS "${fiesta_ROOT}" "${archive}/../..")
get_target_property(fiesta_library fiesta::c IMPORTED_LOCATION)
get_target_property(fiesta_headers fiesta::c INTERFACE_INCLUDE_DIRECTORIES)
set(fiesta_LIBRARIES "${fiesta_library}")
set(fiesta_INCLUDE_DIRS "${fiesta_headers}")

# Only the planners' headers need Eigen.
find_package(Eigen3 QUIET NO_MODULE)
if(Eigen3_FOUND)
  get_target_property(EIGEN3_INCLUDE_DIRS Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
  set(eigen EIGEN3)
endif()

find_package(catkin REQUIRED COMPONENTS diagnostic_msgs geometry_msgs message_generation nav_msgs roscpp
  sensor_msgs std_msgs std_srvs topic_tools visualization_msgs)
add_service_files(FILES Query.srv Save.srv)
generate_messages(DEPENDENCIES geometry_msgs std_msgs)
catkin_package(INCLUDE_DIRS include CATKIN_DEPENDS geometry_msgs message_runtime nav_msgs roscpp std_msgs visualization_msgs
  DEPENDS fiesta ${eigen})
include_directories(include)
include_directories(SYSTEM ${catkin_INCLUDE_DIRS})

add_library(fiesta_shell OBJECT src/main.cpp src/messages.cpp)
target_include_directories(fiesta_shell PRIVATE ${fiesta_INCLUDE_DIRS})
target_compile_features(fiesta_shell PRIVATE cxx_std_14)
target_compile_options(fiesta_shell PRIVATE -Wall -Wextra)
add_dependencies(fiesta_shell ${${PROJECT_NAME}_EXPORTED_TARGETS})
# The second is the name that the original's launch files start.
foreach(program fiesta_node test_fiesta)
  add_executable(${PROJECT_NAME}_${program} $<TARGET_OBJECTS:fiesta_shell>)
  set_target_properties(${PROJECT_NAME}_${program} PROPERTIES OUTPUT_NAME ${program} INSTALL_RPATH_USE_LINK_PATH ON)
  target_link_libraries(${PROJECT_NAME}_${program} fiesta::c ${catkin_LIBRARIES})
  install(TARGETS ${PROJECT_NAME}_${program} DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
endforeach()
install(DIRECTORY include/${PROJECT_NAME}/ DESTINATION ${CATKIN_PACKAGE_INCLUDE_DESTINATION})
install(DIRECTORY launch DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})
install(FILES demo.rviz fiesta.rviz DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})

option(FIESTA_ROS_TESTS "Build the planner that the tests start" OFF)
if(FIESTA_ROS_TESTS)
  find_package(Eigen3 REQUIRED NO_MODULE)
  add_executable(copy_planner tests/copy_planner.cpp)
  set_target_properties(copy_planner PROPERTIES CXX_STANDARD 14)
  target_compile_options(copy_planner PRIVATE -Wall -Wextra -Werror)
  target_link_libraries(copy_planner fiesta::c Eigen3::Eigen ${catkin_LIBRARIES})
endif()
