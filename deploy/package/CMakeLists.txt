# What `cmake --install` and `cpack` deliver: the programs as the component "runtime", and the
# libraries as "development".

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME development)
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/scnpg)

# Installs libraries as the component `name` of find_package(scnpg), with the headers in `include`.
function(scnpg_install_libraries name include)
  foreach(target IN LISTS ARGN)
    string(REPLACE scnpg_ "" short ${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${short})
  endforeach()
  install(TARGETS ${ARGN} EXPORT ${name} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT ${name} NAMESPACE scnpg:: DESTINATION ${cmake_folder})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${include}/scnpg TYPE INCLUDE)
endfunction()

scnpg_install_libraries(solver solver/include scnpg_solver)
write_basic_package_version_file(scnpg-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES scnpg-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/scnpg-config-version.cmake
  DESTINATION ${cmake_folder})

if(NOT SCNPG_BUILD_SERVICE)
  return()
endif()

scnpg_install_libraries(client client/cpp/include scnpg_client scnpg_messages scnpg_stubs)
install(DIRECTORY ${PROJECT_BINARY_DIR}/proto/scnpg/v1 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/scnpg
  FILES_MATCHING PATTERN *.pb.h PATTERN *.grpc.pb.h EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/scnpg/v1 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/scnpg)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC PATTERN generate EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME runtime)
install(TARGETS scnpg_cli scnpg-server scnpg-worker)
install(FILES scnpg.service DESTINATION lib/systemd/system)
foreach(program scnpg scnpg-server)
  install(FILES completion.bash RENAME ${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()
# Debian's zsh looks in the first folder under /usr, and in the second under /usr/local.
foreach(folder vendor-completions site-functions)
  install(FILES completion.zsh RENAME _scnpg DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${folder})
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The scnpg project")
set(CPACK_PACKAGE_DESCRIPTION
  "A gRPC server that minimizes a smooth loss plus a sparsity penalty, with its\n"
  "dashboard, its command line, and both the solver and the client as C++ libraries.")
string(JOIN "" CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "bash-completion, libabsl-dev, libgrpc++-dev, libhwy-dev, protobuf-compiler-grpc, slurm-client")
set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
include(CPack)
