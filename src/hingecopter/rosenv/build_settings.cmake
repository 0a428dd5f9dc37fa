# Passed as CMAKE_PROJECT_INCLUDE when `hingecopter setup-ros` builds an interface package.

# The wheels' Python generator targets name include folders of the computer that built them, which
# CMake refuses. The package being built finds this computer's headers by itself.
function(clear_foreign_include_folders)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  foreach(target IN LISTS targets)
    set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
  endforeach()
endfunction()

# Most of the build is the same headers parsed again for each message, so parse them once.
function(parse_headers_once)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "^${PROJECT_NAME}__rosidl_typesupport_")
  foreach(target IN LISTS targets)
    if(target MATCHES "introspection_cpp$")
      # Its files specialise templates that their neighbours use, so they must stay apart.
      target_precompile_headers(${target} PRIVATE <algorithm> <array> <memory> <string> <vector>)
    else()
      set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
endfunction()

cmake_language(DEFER CALL clear_foreign_include_folders)
cmake_language(DEFER CALL parse_headers_once)
