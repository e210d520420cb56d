# Serves both colcon and pip. setup.py runs it with AMOD_WHEEL set.
cmake_minimum_required(VERSION 3.20)
project(amod_dispatch)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(message_dependencies builtin_interfaces diagnostic_msgs geometry_msgs std_msgs)
foreach(dependency IN LISTS message_dependencies)
  find_package(${dependency} REQUIRED)
endforeach()
# The generator needs this for services after Humble. Finding it now lets it be mended below.
find_package(service_msgs QUIET)

# CMake rejects an imported target whose include directory is missing, and the ROS wheels
# list some that existed only where they were built.
get_directory_property(imported_targets IMPORTED_TARGETS)
foreach(imported IN LISTS imported_targets)
  get_target_property(listed ${imported} INTERFACE_INCLUDE_DIRECTORIES)
  if(listed)
    set(usable "")
    foreach(directory IN LISTS listed)
      if(EXISTS "${directory}" OR NOT IS_ABSOLUTE "${directory}")
        list(APPEND usable "${directory}")
      endif()
    endforeach()
    set_property(TARGET ${imported} PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${usable}")
  endif()
endforeach()

if(AMOD_WHEEL)
  # A wheel keeps all its libraries side by side in the Python package.
  set(CMAKE_INSTALL_RPATH "$ORIGIN")
endif()

# Against the ROS wheels, two short cuts make the build several times as quick.
set(on_ros_wheels OFF)
if(AMOD_WHEEL AND "$ENV{ROS_DISTRO}" STREQUAL "")
  set(on_ros_wheels ON)
  # Python needs no C++ type support.
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
endif()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${message_dependencies})

if(on_ros_wheels)
  # Compiling a message is mostly reading the headers that they all include.
  foreach(library generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
    set_target_properties(${PROJECT_NAME}__rosidl_${library}
      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endforeach()
endif()

if(AMOD_WHEEL)
  # ROS opens type support by its bare name, which no RPATH helps with. Linking it to the
  # extension module means that it is already loaded by then.
  set(extension ${PROJECT_NAME}_s__rosidl_typesupport_c)
  if(NOT TARGET ${extension})
    set(extension ${PROJECT_NAME}__rosidl_typesupport_c__pyext)  # Its name in Humble.
  endif()
  target_link_options(${extension} PRIVATE "LINKER:--no-as-needed")
  foreach(type_support fastrtps introspection)
    set(library ${PROJECT_NAME}__rosidl_typesupport_${type_support}_c)
    if(TARGET ${library})
      # Not target_link_libraries, which must be called in the same style as the generator's.
      set_property(TARGET ${extension} APPEND PROPERTY LINK_LIBRARIES ${library})
    endif()
  endforeach()
else()
  # The message generator owns the Python package and its __init__.py, so our modules are
  # added to it. An editable pip install leaves its own messages here, which must stay behind.
  install(DIRECTORY ${PROJECT_NAME} DESTINATION ${PYTHON_INSTALL_DIR}
    REGEX "/${PROJECT_NAME}/(__init__\\.py|msg|srv)$|/__pycache__$|\\.so$" EXCLUDE)
  # If the hot loops cannot be compiled now, the first run that needs them does it.
  install(CODE "execute_process(
    COMMAND \"${Python3_EXECUTABLE}\" -m ${PROJECT_NAME}.compiled
    WORKING_DIRECTORY \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}\" ERROR_QUIET)")
  install(PROGRAMS scripts/amod scripts/bridge scripts/dispatcher scripts/kinematic_base
    scripts/simulator DESTINATION lib/${PROJECT_NAME})
  install(PROGRAMS scripts/amod DESTINATION bin)
  install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME}
    PATTERN __pycache__ EXCLUDE)
endif()

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # The limit only catches a hang. Each test that waits has a deadline of its own.
  ament_add_pytest_test(pytest test TIMEOUT 3600)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
