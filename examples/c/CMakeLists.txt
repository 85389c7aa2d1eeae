cmake_minimum_required(VERSION 3.21)
project(mmusim_c_example C)

if(NOT TARGET mmusim::mmusim)
  find_package(mmusim 1.0 REQUIRED)
endif()

add_executable(matrix matrix.c)
target_link_libraries(matrix PRIVATE mmusim::mmusim)
