pkg_check_modules(MODEL_NEEDS REQUIRED IMPORTED_TARGET inih libarchive libzstd zlib)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB machines CONFIGURE_DEPENDS machines/*.ini)

add_library(mmusim STATIC ${sources})
embed_files(mmusim mmusim_machine_files ${machines})
target_include_directories(mmusim PUBLIC include PRIVATE .)
target_link_libraries(mmusim PRIVATE PkgConfig::MODEL_NEEDS Threads::Threads m)

# GCC's generic tuning clears each small struct with `rep stos`, which is slow to start.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  target_compile_options(mmusim PRIVATE -mtune=skylake)
endif()
