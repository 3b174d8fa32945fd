scnpg_add_test(client_test
  SOURCES client_test.cc presentation_test.cc private_server_test.cc text_test.cc
  LIBRARIES scnpg_commands scnpg_stubs absl::strings)
target_compile_definitions(client_test PRIVATE
  SCNPG_SERVER_PROGRAM="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/scnpg-server")
add_dependencies(client_test scnpg-server)
