find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_library(scnpg_commands STATIC
  answer_facts.cc
  backend.cc
  catalog_commands.cc
  command_flags.cc
  command_line.cc
  comparison_table.cc
  credentials.cc
  curve_plot.cc
  described_flags.cc
  description.cc
  feature_table.cc
  file_flags.cc
  fit_commands.cc
  format.cc
  grid_table.cc
  help.cc
  interrupt.cc
  job_flags.cc
  job_spec.cc
  json.cc
  listing.cc
  output_checks.cc
  output_file.cc
  predict_command.cc
  problem_text.cc
  progress.cc
  score_table.cc
  solution_cells.cc
  summary.cc
  synthetic.cc
  tuning_table.cc
  wording.cc)
target_compile_definitions(scnpg_commands PRIVATE SCNPG_VERSION="${PROJECT_VERSION}")
target_compile_options(scnpg_commands PRIVATE -O1)
target_link_libraries(scnpg_commands
  PUBLIC scnpg_client scnpg_options
  PRIVATE absl::str_format absl::strings CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads)

# This code runs once, and optimizing CLI11 would only slow the build.
set_source_files_properties(
  command_flags.cc command_line.cc described_flags.cc file_flags.cc help.cc job_flags.cc
  PROPERTIES COMPILE_OPTIONS -O0)

add_executable(scnpg_cli main.cc)
set_target_properties(scnpg_cli PROPERTIES OUTPUT_NAME scnpg)
target_link_libraries(scnpg_cli PRIVATE scnpg_commands)
