cmake_minimum_required(VERSION 3.21)
project(rcbf_ros)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/FilterStatus.msg
  msg/Object.msg
  msg/ObjectArray.msg
  msg/Obstacle.msg
  msg/ObstacleArray.msg
  DEPENDENCIES geometry_msgs std_msgs)

# The ROS wheels on PyPI export include folders that exist only where they were built.
get_directory_property(imported IMPORTED_TARGETS)
foreach(target IN LISTS imported)
  get_target_property(dirs ${target} INTERFACE_INCLUDE_DIRECTORIES)
  if(dirs)
    foreach(dir IN LISTS dirs)
      if(IS_ABSOLUTE "${dir}" AND NOT EXISTS "${dir}")
        list(REMOVE_ITEM dirs "${dir}")
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${dirs}")
  endif()
endforeach()

# rosidl already installs a Python package of this name, so ours is laid over it. Its empty
# __init__.py is replaced first, since install() skips a file with nearly the same timestamp.
if(NOT RCBF_WHEEL)
  configure_file(rcbf_ros/__init__.py rosidl_generator_py/rcbf_ros/__init__.py COPYONLY)
  install(DIRECTORY rcbf_ros/ DESTINATION "${PYTHON_INSTALL_DIR}/rcbf_ros"
    PATTERN "__pycache__" EXCLUDE PATTERN "*.so" EXCLUDE)

  # The inner loops. Without Cython 3 the folder stays empty, and they run as plain Python.
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  set(compiled "${CMAKE_CURRENT_BINARY_DIR}/compiled")
  file(MAKE_DIRECTORY "${compiled}/rcbf_ros")
  add_custom_target(inner_loops ALL
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/compiling.py" "${compiled}")
  install(DIRECTORY "${compiled}/rcbf_ros/" DESTINATION "${PYTHON_INSTALL_DIR}/rcbf_ros")
endif()

function(install_script name module)
  file(GENERATE OUTPUT scripts/${name}
    CONTENT "#!/usr/bin/env python3\nfrom rcbf_ros.${module} import main\nraise SystemExit(main())\n")
  foreach(destination IN LISTS ARGN)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/scripts/${name} DESTINATION ${destination})
  endforeach()
endfunction()

install_script(rcbf_filter nodes.filter.node lib/${PROJECT_NAME})
install_script(rcbf_sim nodes.sim.simulator lib/${PROJECT_NAME})
install_script(rcbf_driver nodes.sim.driver lib/${PROJECT_NAME})
install_script(rcbf_rack nodes.sim.rack lib/${PROJECT_NAME})
if(NOT RCBF_WHEEL)
  install_script(rcbf cli.main lib/${PROJECT_NAME} bin)
endif()
install(DIRECTORY launch config DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 2400 WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
