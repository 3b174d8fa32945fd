find_package(LibArchive REQUIRED)

add_library(scnpg_server_test_support server_process.cc support.cc)
target_compile_definitions(scnpg_server_test_support PRIVATE
  SCNPG_SERVER_BINARY="$<TARGET_FILE:scnpg-server>" SCNPG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(scnpg_server_test_support PRIVATE -O0)
target_link_libraries(scnpg_server_test_support PUBLIC scnpg_server_core GTest::gmock)

scnpg_add_test(server_test
  SOURCES base_test.cc export_test.cc fair_share_test.cc grid_point_test.cc ingest_test.cc
    jobs_test.cc model_text_test.cc outputs_test.cc recovery_test.cc store_test.cc
    suggestion_test.cc table_test.cc task_test.cc thread_sanitizer.cc tuning_test.cc
    users_test.cc
  LIBRARIES scnpg_server_test_support LibArchive::LibArchive)

scnpg_add_test(server_binary_test
  SOURCES process_test.cc service_test.cc
  LIBRARIES scnpg_server_test_support scnpg_stubs)
add_dependencies(server_binary_test scnpg-server)
