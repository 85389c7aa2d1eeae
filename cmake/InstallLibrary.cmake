# The library, its header, and what find_package and pkg-config need. All of it may be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/mmusim")
install(TARGETS mmusim_shared EXPORT mmusim INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES model/include/mmusim.h TYPE INCLUDE)
install(EXPORT mmusim NAMESPACE mmusim:: FILE mmusimConfig.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(mmusimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/mmusimConfigVersion.cmake" DESTINATION "${package_folder}")

file(RELATIVE_PATH to_headers "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/mmusim.pc.in mmusim.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/mmusim.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
