find_package(CLI11 CONFIG REQUIRED)
find_package(EXPAT REQUIRED)
find_package(FastFloat CONFIG REQUIRED)
find_package(Iconv REQUIRED)
find_package(LibArchive REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(libevent REQUIRED IMPORTED_TARGET libevent libevent_openssl libevent_pthreads)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET sqlite3)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# The readers' inner loops, which alone are fully optimized.
add_library(scnpg_ingest_loops OBJECT
  base/text.cc
  ingest/idx.cc
  ingest/libsvm.cc
  ingest/matrices.cc
  ingest/npy.cc
  ingest/scales.cc
  ingest/table/cell.cc
  ingest/table/grid.cc
  ingest/table/levels.cc
  ingest/table/missing.cc
  ingest/table/rows.cc
  ingest/table/scan.cc
  ingest/table/transposition.cc
  ingest/tokenizer.cc)

# The readers of data, and what they share with the rest.
add_library(scnpg_ingest
  base/clock.cc
  base/errors.cc
  base/limits.cc
  base/log.cc
  base/machine.cc
  base/messages.cc
  base/random_text.cc
  base/request_size.cc
  base/thread_pool.cc
  base/ticker.cc
  base/wording.cc
  ingest/arrays.cc
  ingest/dataset.cc
  ingest/decoder.cc
  ingest/files.cc
  ingest/formats.cc
  ingest/input.cc
  ingest/lists.cc
  ingest/matrix_market.cc
  ingest/model/grid_point.cc
  ingest/model/model_json.cc
  ingest/model/model_text.cc
  ingest/notes.cc
  ingest/npz.cc
  ingest/package.cc
  ingest/row_names.cc
  ingest/synthetic.cc
  ingest/table/column_alignment.cc
  ingest/table/column_warnings.cc
  ingest/table/columns.cc
  ingest/table/data_rows.cc
  ingest/table/header.cc
  ingest/table/layout.cc
  ingest/table/row_warnings.cc
  ingest/table/sample.cc
  ingest/table/table.cc
  ingest/table/tally.cc
  ingest/table/trained_layout.cc
  ingest/unsupported_formats.cc
  ingest/values.cc
  ingest/workbook/parts.cc
  ingest/workbook/sheet.cc
  ingest/workbook/workbook.cc
  ingest/workbook/xml.cc)
target_sources(scnpg_ingest PRIVATE $<TARGET_OBJECTS:scnpg_ingest_loops>)
foreach(target scnpg_ingest_loops scnpg_ingest)
  target_link_libraries(${target}
    PUBLIC scnpg_options scnpg::solver absl::flat_hash_map absl::statusor absl::str_format
           absl::strings absl::synchronization absl::time Threads::Threads
    PRIVATE absl::cord absl::flat_hash_set EXPAT::EXPAT FastFloat::fast_float Iconv::Iconv
            LibArchive::LibArchive nlohmann_json::nlohmann_json PkgConfig::utf8proc spdlog::spdlog ZLIB::ZLIB)
endforeach()

# All else of the server that needs neither gRPC nor HTTP.
add_library(scnpg_server_core
  access/address.cc
  access/credentials.cc
  access/listener.cc
  access/users.cc
  access/users_file.cc
  export/json_keys.cc
  export/prediction_text.cc
  export/result_export.cc
  export/text_cells.cc
  jobs/comparison.cc
  jobs/dispatch.cc
  jobs/fair_share.cc
  jobs/job.cc
  jobs/job_journal.cc
  jobs/job_manager.cc
  jobs/job_model.cc
  jobs/job_watch.cc
  jobs/prediction.cc
  jobs/progress_feed.cc
  jobs/progress_log.cc
  jobs/result_messages.cc
  jobs/result_preview.cc
  jobs/result_reader.cc
  jobs/scheduler.cc
  jobs/submission.cc
  jobs/thinning.cc
  jobs/thread_executor.cc
  operations/metrics.cc
  operations/service.cc
  slurm/command.cc
  slurm/batch_script.cc
  slurm/refusal.cc
  slurm/remote_job.cc
  slurm/slurm.cc
  slurm/slurm_executor.cc
  slurm/worker_calls.cc
  stop_request.cc
  store/admission.cc
  store/backup.cc
  store/catalogue.cc
  store/data_folder.cc
  store/database.cc
  store/dataset_file.cc
  store/dataset_id.cc
  store/dataset_listing.cc
  store/dataset_rows.cc
  store/dataset_store.cc
  store/disk_reserve.cc
  store/holdings.cc
  store/inspection.cc
  store/job_result.cc
  store/job_search.cc
  store/job_store.cc
  store/open_file.cc
  store/page.cc
  store/prediction_rows.cc
  store/recovery.cc
  store/result_store.cc
  store/schema.cc
  store/seal.cc
  store/spool.cc
  store/store.cc
  store/stored_dataset.cc
  store/upload.cc
  store/upload_reading.cc
  store/whole_results.cc
  task/baselines.cc
  task/defaults.cc
  task/deviations.cc
  task/file_rows.cc
  task/from_proto.cc
  task/labels.cc
  task/loss_hints.cc
  task/model.cc
  task/offsets.cc
  task/part_journal.cc
  task/partial_work.cc
  task/parts.cc
  task/plan.cc
  task/plan_data.cc
  task/plan_scorer.cc
  task/plan_start.cc
  task/predicted_rows.cc
  task/report.cc
  task/scorer.cc
  task/solver_errors.cc
  task/stability.cc
  task/survival.cc
  task/task.cc
  task/to_proto.cc
  task/truth.cc
  task/tuning.cc
  task/unpenalized.cc
  task/values.cc
  task/warnings.cc
  worker/dataset_cache.cc)
target_link_libraries(scnpg_server_core
  PUBLIC scnpg_ingest scnpg_internal_messages
  PRIVATE absl::btree absl::cleanup absl::flat_hash_set OpenSSL::SSL PkgConfig::prometheus PkgConfig::xxhash
          nlohmann_json::nlohmann_json PkgConfig::sqlite)

set(dashboard ${PROJECT_BINARY_DIR}/client/dashboard/dist)
add_custom_command(
  OUTPUT dashboard_files.cc
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${dashboard} -DOUTPUT=dashboard_files.cc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/http/embed.cmake
  DEPENDS http/embed.cmake scnpg_dashboard ${dashboard}/index.html)

add_executable(scnpg-server
  ${CMAKE_CURRENT_BINARY_DIR}/dashboard_files.cc
  flags.cc
  folder_tools.cc
  http/api.cc
  http/body_streams.cc
  http/event_source.cc
  http/exchange.cc
  http/http_server.cc
  http/open_uploads.cc
  http/result_json.cc
  http/routes.cc
  http/wire.cc
  main.cc
  rpc/call_audit.cc
  rpc/library_logs.cc
  rpc/raw_messages.cc
  rpc/reactors.cc
  rpc/rpc_server.cc)
target_link_libraries(scnpg-server PRIVATE
  scnpg_server_core scnpg_stubs scnpg_internal_stubs absl::synchronization CLI11::CLI11 gRPC::grpc++_reflection
  OpenSSL::SSL PkgConfig::libevent)

add_executable(scnpg-worker worker/attempt.cc worker/main.cc)
target_link_libraries(scnpg-worker PRIVATE
  scnpg_server_core scnpg_client scnpg_stubs scnpg_internal_stubs absl::synchronization CLI11::CLI11)

scnpg_join_sources(scnpg_ingest_loops)
scnpg_join_sources(scnpg_ingest)
scnpg_join_sources(scnpg_server_core store "task|export")
scnpg_join_sources(scnpg-server)
scnpg_join_sources(scnpg-worker)
foreach(target scnpg_ingest scnpg_server_core scnpg-server scnpg-worker)
  target_compile_definitions(${target} PRIVATE SCNPG_VERSION="${PROJECT_VERSION}")
  # This code moves messages, and compiles much faster like this.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
set_source_files_properties(flags.cc worker/main.cc PROPERTIES COMPILE_OPTIONS -O0)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/dashboard_files.cc
  PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
set_source_files_properties(task/deviations.cc PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
