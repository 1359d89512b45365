# Defines tilepass::d3d12 and tilepass::dxcore to link with, and tilepass::command to run tests under.
get_filename_component(tilepass_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." REALPATH)

if(NOT TARGET tilepass::command)
  add_executable(tilepass::command IMPORTED)
  set_target_properties(tilepass::command PROPERTIES IMPORTED_LOCATION "${tilepass_prefix}/bin/tilepass")
  foreach(library d3d12 dxcore)
    add_library(tilepass::${library} SHARED IMPORTED)
    set_target_properties(tilepass::${library} PROPERTIES
      IMPORTED_LOCATION "${tilepass_prefix}/lib/tilepass/lib${library}.so"
      IMPORTED_SONAME "lib${library}.so")
  endforeach()
endif()
