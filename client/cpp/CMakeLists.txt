find_package(OpenSSL REQUIRED)

add_library(scnpg_client client.cc connection.cc part_reader.cc private_server.cc text.cc upload.cc)
add_library(scnpg::client ALIAS scnpg_client)
scnpg_join_sources(scnpg_client)
target_include_directories(scnpg_client PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(scnpg_client PUBLIC cxx_std_20)
target_link_libraries(scnpg_client
  PUBLIC scnpg_messages absl::status absl::statusor absl::time
  PRIVATE scnpg_stubs absl::cord absl::random_random absl::str_format absl::strings OpenSSL::Crypto)

# A client waits for the network and the server, so more optimization would only slow the build.
target_compile_options(scnpg_client PRIVATE -O1)
