cmake_minimum_required(VERSION 3.16)
project(sample CXX)

find_package(tilepass REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(headers REQUIRED IMPORTED_TARGET DirectX-Headers)

add_executable(sample sample.cpp)
target_link_libraries(sample PRIVATE tilepass::d3d12 PkgConfig::headers)

enable_testing()
add_test(NAME frame COMMAND tilepass::command run --deny warning -- $<TARGET_FILE:sample>)
