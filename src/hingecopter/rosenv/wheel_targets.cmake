# Passed as CMAKE_PROJECT_INCLUDE when an interface package is built against the ROS wheels.
# Their Python generator targets name include folders of the computer that built them, which
# CMake refuses. The package being built finds this computer's headers by itself.
function(clear_foreign_include_folders)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  foreach(target IN LISTS targets)
    set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
  endforeach()
endfunction()

cmake_language(DEFER CALL clear_foreign_include_folders)
