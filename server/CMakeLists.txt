find_package(CLI11 CONFIG REQUIRED)
find_package(FastFloat CONFIG REQUIRED)
find_package(LibArchive REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

# All of the server that needs no gRPC.
add_library(scnpg_server_core
  base/errors.cc
  base/limits.cc
  base/machine.cc
  base/messages.cc
  base/text.cc
  base/thread_pool.cc
  base/ticker.cc
  ingest/arrays.cc
  ingest/dataset.cc
  ingest/decoder.cc
  ingest/files.cc
  ingest/idx.cc
  ingest/input.cc
  ingest/libsvm.cc
  ingest/synthetic.cc
  ingest/tokenizer.cc
  ingest/values.cc
  jobs/job.cc
  jobs/job_manager.cc
  jobs/job_watch.cc
  jobs/prediction.cc
  jobs/progress_log.cc
  jobs/result_pieces.cc
  jobs/submission.cc
  jobs/thread_executor.cc
  store/dataset_id.cc
  store/dataset_store.cc
  store/stored_dataset.cc
  store/upload.cc
  task/from_proto.cc
  task/labels.cc
  task/model.cc
  task/scorer.cc
  task/task.cc
  task/to_proto.cc)
target_link_libraries(scnpg_server_core
  PUBLIC scnpg_messages scnpg::solver absl::flat_hash_map absl::statusor absl::str_format
         absl::strings absl::synchronization absl::time spdlog::spdlog Threads::Threads
  PRIVATE absl::cord absl::flat_hash_set FastFloat::fast_float LibArchive::LibArchive
          OpenSSL::Crypto ZLIB::ZLIB)

add_executable(scnpg-server
  flags.cc
  main.cc
  rpc/address.cc
  rpc/reactors.cc
  rpc/rpc_server.cc
  stop_request.cc)
target_compile_definitions(scnpg-server PRIVATE SCNPG_VERSION="${PROJECT_VERSION}")
target_link_libraries(scnpg-server PRIVATE
  scnpg_server_core scnpg_stubs absl::cleanup CLI11::CLI11 gRPC::grpc++_reflection)

# Only the readers have inner loops. The rest moves messages, and compiles much faster like this.
foreach(target scnpg_server_core scnpg-server)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
set_source_files_properties(base/text.cc ingest/idx.cc ingest/libsvm.cc ingest/tokenizer.cc
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
