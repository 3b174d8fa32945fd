find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

# Adds a GoogleTest program. Tests gain little from optimization and compile much faster without.
function(scnpg_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  target_compile_options(${name} PRIVATE -O0)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS ${name})
endfunction()

add_subdirectory(bench)
add_subdirectory(solver)

if(SCNPG_BUILD_SERVICE)
  add_subdirectory(client)
  add_subdirectory(e2e/faults)
  add_subdirectory(fuzz)
  add_subdirectory(server)
endif()
